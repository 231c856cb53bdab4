"""Save widgets as still pictures.

A saved reference to a widget outlives its kernel, and then shows as an error. Our widgets also
send a picture, which viewers fall back on once the reference is removed.
"""

from typing import Any

RUN_ME = "run this cell in JupyterLab to use it"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def is_still(output: dict[str, Any]) -> bool:
    return RUN_ME in "".join(output.get("data", {}).get("text/plain", ""))


def keep_stills(notebook: dict[str, Any]) -> None:
    for cell in notebook["cells"]:
        for output in list(cell.get("outputs", [])):
            if is_still(output):
                output["data"].pop(WIDGET_VIEW, None)
            elif output.get("output_type") == "display_data" and not output["data"]:
                cell["outputs"].remove(output)  # what a finished progress bar leaves


def before_save(model: dict[str, Any], **_: Any) -> None:
    """Jupyter's ``pre_save_hook``. It changes the file, and not the open notebook."""
    if model.get("type") == "notebook" and model.get("content"):
        keep_stills(model["content"])
