ARG BASE=python:3.11-slim
FROM ${BASE}

ENV PYTHONUNBUFFERED=1 \
    SATBOUND_CACHE_DIR=/var/cache/satbound \
    SATBOUND_DATA_DIR=/var/lib/satbound
EXPOSE 8000
# Kernels are compiled for the CPU they run on, so the first start compiles them, not the build.
HEALTHCHECK --interval=10s --timeout=5s --start-period=180s \
    CMD ["env", "no_proxy=*", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
ENTRYPOINT ["satbound"]
CMD ["serve", "--host", "0.0.0.0"]
WORKDIR /var/lib/satbound

COPY requirements.txt /opt/satbound/
RUN pip install --no-cache-dir -r /opt/satbound/requirements.txt
COPY . /opt/satbound/
RUN pip install --no-cache-dir --no-deps /opt/satbound \
    && useradd --system --uid 10001 satbound \
    && install -d -o satbound "$SATBOUND_CACHE_DIR" "$SATBOUND_DATA_DIR"
# Kubernetes can check runAsNonRoot only against a number.
USER 10001
