"""Running tasks on the user's cluster, or on one of our own. Scheduling and retries are Dask's."""

import uuid
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from distributed import Client, Future, LocalCluster, as_completed, default_client

from ._running import Call, stop

Result = TypeVar("Result")

_LOOPBACK = "127.0.0.1"


class Cluster:
    def __init__(self, client: Client | None) -> None:
        self._given = client
        self._local: Client | None = None
        self._owned = ExitStack()

    @property
    def client(self) -> Client:
        """The one that was given, else Dask's default, else that of a local cluster, which starts now."""
        if client := self._given or self._local:
            return client
        with suppress(ValueError):
            default: Client = default_client()
            return default
        # The engine works without the GIL, so threads do; and they need no `__main__` guard in the user's script.
        # Dask always serves some HTTP, on every interface unless it is told one.
        cluster = LocalCluster(
            processes=False,
            protocol="tcp://",
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=None,
        )
        self._owned.callback(cluster.close)
        self._local = Client(cluster, set_as_default=False)
        self._owned.callback(self._local.close)
        return self._local

    def run(self, task: Callable[..., Result], calls: Sequence[tuple[Any, ...]]) -> list[Result]:
        """The result of each call, in order. A failure or Ctrl-C ends them all: none is running when this raises."""
        if not calls:
            return []
        client = self.client
        job = uuid.uuid4().hex
        futures: list[Future[Result]] = []
        try:
            tasks = [Call(job, task, call) for call in calls]
            futures = client.map(Call.run, tasks, key=f"gramstore_{task.__name__}", pure=False)
            results = _gather(client, futures)
        except BaseException:
            # If the cluster is gone, so are its tasks, and the first error is the one to raise.
            with suppress(Exception):
                client.cancel(futures)
                client.run(stop, job, on_error="ignore")
            raise
        client.cancel(futures)
        return results

    def close(self) -> None:
        self._local = None
        self._owned.close()


def _gather(client: Client, futures: "list[Future[Result]]") -> list[Result]:
    """Each result is fetched as it comes, and is then safe from its worker's death."""
    results = {}
    for future, result in as_completed(futures, with_results=True, loop=client.loop):
        # Dask raises a task's error, but hands over a cancellation as if it were a result.
        if isinstance(result, BaseException):
            raise result
        results[future.key] = result
    return [results[future.key] for future in futures]
