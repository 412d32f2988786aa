"""What a person does on the page."""

HTML = '<img src=x onerror="document.title=1">'


def upload(page, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.get_by_label("DIMACS file").set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, label, last=False):
    with page.expect_download() as started:
        buttons = page.get_by_role("button", name=label, exact=True)
        (buttons.last if last else buttons.first).click()
    return started.value.suggested_filename, started.value.path().read_text()


def figure(scope, label):
    return scope.locator(f".figures div:has(> dt:text-is('{label}')) dd")
