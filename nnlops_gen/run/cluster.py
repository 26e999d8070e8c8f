"""Running pieces of work on a Dask cluster: one that is running, or one that is started on a batch system."""

import logging
import shutil
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from nnlops_gen.card.schema import Cluster
from nnlops_gen.errors import CardError, RunError
from nnlops_gen.run.plan import code_digest

Item = TypeVar("Item")
Result = TypeVar("Result")

_SUBMIT_COMMANDS = {"slurm": "sbatch", "htcondor": "condor_submit"}
_HTCONDOR_DISK = "1GB"  # scratch space; shards go to the shared file system
_log = logging.getLogger(__name__)


def is_wanted(settings: Cluster) -> bool:
    return bool(settings.scheduler or settings.system)


def require_available(settings: Cluster) -> None:
    """Say what is missing, before any file is touched."""
    try:
        import distributed  # noqa: F401

        if settings.system:
            import dask_jobqueue  # noqa: F401
    except ImportError:
        raise RunError('a cluster run needs Dask: run pip install ".[cluster]" in a clone of nnlops-gen') from None
    if settings.system and not shutil.which(command := _SUBMIT_COMMANDS[settings.system]):
        raise RunError(f'cluster.system = "{settings.system}" needs the command {command}, which is not here')


def _batch_cluster(settings: Cluster) -> Any:
    """Return a scheduler with no jobs yet. What the card leaves open comes from Dask's own configuration."""
    import dask.config
    from dask_jobqueue import HTCondorCluster, SLURMCluster

    common: dict[str, Any] = {"cores": 1, "processes": 1, "memory": settings.memory, "job_name": "nnlops-gen"}
    if settings.system == "slurm":
        queue, account = settings.queue or None, settings.account or None
        return SLURMCluster(walltime=settings.walltime, queue=queue, account=account, **common)
    directives = dict(dask.config.get("jobqueue.htcondor.job-extra-directives", None) or {})
    if settings.account:
        directives["accounting_group"] = settings.account
    disk = dask.config.get("jobqueue.htcondor.disk", None) or _HTCONDOR_DISK
    return HTCondorCluster(disk=disk, job_extra_directives=directives, **common)


@contextmanager
def _connect(settings: Cluster, pieces: int) -> Iterator[Any]:
    from distributed import Client

    with ExitStack() as stack:
        try:
            if settings.scheduler:
                client = stack.enter_context(Client(settings.scheduler, set_as_default=False))
            else:
                cluster, jobs = stack.enter_context(_batch_cluster(settings)), min(settings.jobs, pieces)
                cluster.scale(jobs=jobs)
                cluster.sync(_submitted, cluster)
                cluster.adapt(minimum_jobs=jobs, maximum_jobs=jobs)  # replaces the jobs that run out of time
                client = stack.enter_context(Client(cluster, set_as_default=False))
        except (OSError, RuntimeError, ValueError) as error:
            action = f"reach the scheduler {settings.scheduler}" if settings.scheduler else "start the batch jobs"
            raise RunError(f"cannot {action}: {' '.join(str(error).split())}") from None
        if not client.nthreads():
            _log.info("Waiting for the cluster's first worker.")
        yield client


async def _submitted(cluster: Any) -> None:
    """Wait until the jobs are submitted. Dask would only log a refusal, and then wait for ever."""
    await cluster


def _on_worker(work: Callable[[Item], Result], digest: str, item: Item) -> Result:
    if code_digest() != digest:
        raise RunError("a worker has other code than this nnlops-gen: install the same on both, and restart it")
    return work(item)


def map_on_cluster(
    settings: Cluster, work: Callable[[Item], Result], items: Sequence[Item]
) -> Generator[tuple[Item, Result], None, None]:
    """Yield each item with `work(item)` as it is done. Dask repeats the work of a worker that dies."""
    from concurrent.futures import CancelledError

    from distributed import KilledWorker, as_completed

    if not items:
        return
    with _connect(settings, len(items)) as client:
        digest = code_digest()
        submitted = {client.submit(_on_worker, work, digest, item, pure=False): item for item in items}
        for future in as_completed(list(submitted), loop=client.loop):
            try:
                result = future.result()
            except KilledWorker:
                raise RunError("one shard outlasted several workers: give them more memory or time") from None
            except CancelledError:
                raise RunError("the scheduler was lost, or cancelled the work") from None
            except (CardError, RunError):
                raise
            except Exception as error:
                raise RunError(f"a worker failed: {type(error).__name__}: {error}") from None
            yield submitted.pop(future), result
            future.release()
