"""Start-up of a process that draws one figure and ends, where imports cost more than drawing."""

import gc
import sys


def prepare_to_draw_once() -> None:
    """Skip work that only a long or interactive session needs. Call it before other imports."""
    # Nearly every object lives to the end, so searches for garbage are wasted.
    gc.disable()
    # pandas loads Arrow wherever it is installed, and reads our small tables as well without.
    sys.modules.setdefault("pyarrow", None)  # type: ignore[arg-type]

    from matplotlib.artist import Artist

    # As it is imported, Matplotlib lists the properties of a hundred classes in their help texts.
    # Should it rename this method, the line does nothing, and the figure is the same.
    Artist._update_set_signature_and_docstring = lambda: None  # type: ignore[attr-defined]
