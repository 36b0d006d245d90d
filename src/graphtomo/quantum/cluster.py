"""Runs a sweep's spans on a Dask cluster. Dask runs a lost worker's spans again elsewhere."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from graphtomo.deadline import Deadline
from graphtomo.errors import BackendError, GraphtomoError, MissingExtraError

_CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.2

Result = TypeVar("Result")


def map_on_cluster(
    address: str,
    function: Callable[[Any, Any], Result],
    shared: Any,
    items: Sequence[Any],
    deadline: Deadline,
) -> Iterator[tuple[int, Result]]:
    """Yield (index, function(shared, item)) as the results come in. Workers need graphtomo installed."""
    try:
        import dask
        import distributed
    except ImportError:
        raise MissingExtraError("a scheduler", "cluster") from None
    try:
        timeout = max(0.1, min(_CONNECT_SECONDS, deadline.remaining))
        with distributed.Client(address, timeout=timeout, set_as_default=False) as client:
            # As a task, unlike scattered data, this can be made again if the worker that holds it is lost.
            shared_task = client.compute(dask.delayed(shared, traverse=False))
            pending = {client.submit(function, shared_task, item, pure=False): i for i, item in enumerate(items)}
            while pending:
                deadline.check()
                with contextlib.suppress(TimeoutError):
                    done = distributed.wait(list(pending), _POLL_SECONDS, return_when="FIRST_COMPLETED").done
                    for future in done:
                        result = future.result(timeout=_POLL_SECONDS)
                        yield pending.pop(future), result
    except GraphtomoError:
        raise
    except Exception as error:
        raise BackendError(f"the Dask cluster at {address} failed: {error}") from error
