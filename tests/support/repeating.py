"""The command, in which every script is sent twice, as redis-py does when a reply is lost."""

from redis import Redis
from redis.client import Pipeline


def twice(client, *arguments, once=Redis.evalsha):
    if not isinstance(client, Pipeline):
        once(client, *arguments)
    return once(client, *arguments)


if __name__ == "__main__":
    from satbound.__main__ import main

    Redis.evalsha = twice
    main()
