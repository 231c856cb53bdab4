"""A button for handing a file to a notebook."""

from typing import Any

import ipywidgets as ipw

from ._stills import RUN_ME


class Upload:
    """Display it, choose a file, then pass ``content`` to ``read_table``. Nothing is saved."""

    def __init__(self) -> None:
        self.button = ipw.FileUpload(description="Upload a table", layout={"width": "auto"})
        self._status = ipw.Label("No file chosen.")  # a Label never interprets HTML
        self.widget = ipw.HBox([self.button, self._status])
        self.button.observe(self._confirm, "value")

    @property
    def content(self) -> bytes | None:
        """The bytes of the uploaded file, or None before an upload."""
        return bytes(self.button.value[-1]["content"]) if self.button.value else None

    def _confirm(self, _: Any) -> None:
        if self.content is not None:
            self._status.value = f"Received {len(self.content):,} bytes. Run the cells below."

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        return {**self.widget._repr_mimebundle_(**kwargs), "text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"<Upload button: {RUN_ME}>"
