from contextlib import ExitStack

from pslib.paper.experiments import shared_results


def pytest_configure(config):
    """As in a build of the book, the notebooks run each experiment once between them."""
    stack = ExitStack()
    stack.enter_context(shared_results())
    config.add_cleanup(stack.close)
