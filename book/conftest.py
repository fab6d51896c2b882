from contextlib import ExitStack

from pslib.cache import shared_runs


def pytest_configure(config):
    """As in a build of the book, the notebooks run each experiment once between them."""
    stack = ExitStack()
    stack.enter_context(shared_runs())
    config.add_cleanup(stack.close)
