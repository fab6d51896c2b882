"""Code from the package, shown in a notebook as it really is."""

import inspect
import textwrap
from typing import Any


class Source:
    def __init__(self, *functions: Any) -> None:
        self._text = "\n".join(textwrap.dedent(inspect.getsource(f)) for f in functions)

    def __repr__(self) -> str:
        return self._text

    def _repr_markdown_(self) -> str:
        return f"```python\n{self._text}```"
