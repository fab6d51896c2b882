"""How tasks, curves and policies are drawn. These modules take plain arrays, and import no others.

`Run.plot` and `Sweep.plot` call `curves`. `Policy.plot` calls `policies`, which draws on a picture
from `maze`. All of them draw in the look that `style` sets, unless `guest` finds that the axes
are the user's. When a notebook displays a figure, `describe` puts it into words.
"""
