"""A collection as many stores, which are built and searched on a `dask.distributed` cluster.

    with gramstore.dask.build("/shared/proteins", "/shared/proteins.fa", client=client) as shards:
        rows = shards.search("MKTAYIAKQRQISFVKSHFSRQ", k=2)

The inputs and the shards must be at the same paths for the client and every worker.
"""

from importlib.util import find_spec

if find_spec("distributed") is None:
    raise ModuleNotFoundError("gramstore.dask needs Dask: pip install 'gramstore[dask]'", name="distributed")

from ._build import build
from ._shards import Shards, open

__all__ = ["Shards", "build", "open"]
