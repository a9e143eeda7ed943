"""Running tasks on the user's cluster, or on one of our own. Scheduling and retries are Dask's."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from distributed import Client, LocalCluster, as_completed, default_client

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
        """The result of each call, in order. The first to fail ends them all."""
        if not calls:
            return []
        client, name = self.client, f"gramstore_{task.__name__}"
        # Dask looks into lists and tuples for tasks of its own, and leaves other objects alone.
        futures = client.map(_Call.run, [_Call(task, call) for call in calls], key=name, pure=False)
        try:
            # Each result is fetched as it comes, and is then safe from its worker's death.
            results = {}
            for future, result in as_completed(futures, with_results=True, loop=client.loop):
                # Dask raises a task's error, but hands over a cancellation as if it were a result.
                if isinstance(result, BaseException):
                    raise result
                results[future.key] = result
            return [results[future.key] for future in futures]
        finally:
            client.cancel(futures)

    def close(self) -> None:
        self._local = None
        self._owned.close()


class _Call:
    def __init__(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.task = task
        self.arguments = arguments

    def run(self) -> Any:
        return self.task(*self.arguments)
