"""Whether an executor can run our work."""

from concurrent.futures import Executor
from importlib.util import find_spec

from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import listing

PACKAGE = "yieldvendor"


def check_executor(executor: Executor | None) -> None:
    """Dask unpickles each task on its scheduler and on a worker, so both need the package.

    Without it, the scheduler fails obscurely, and a worker may just drop out.
    """
    client = getattr(executor, "_client", None)  # Dask's executor has no public way to its client
    if executor is None or client is None or not hasattr(client, "run_on_scheduler"):
        return
    if client.run_on_scheduler(find_spec, PACKAGE) is None:
        _refuse(f"the Dask scheduler at {client.scheduler.address}")
    executor.submit(int).result()  # a batch queue may not have started a worker yet
    lacking = [address for address, spec in client.run(find_spec, PACKAGE).items() if spec is None]
    if lacking:
        _refuse(f"the Dask worker{'s' if lacking[1:] else ''} at {listing(lacking, 3)}")


def _refuse(where: str) -> None:
    raise InputError(
        f"the package {PACKAGE} is not installed on {where}; "
        "install the same version on the scheduler and on every worker"
    )
