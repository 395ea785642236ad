import nbformat
import pytest
from helpers import ROOT
from jupyter_client import KernelManager
from nbclient import NotebookClient

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# A widget shows an error in place of raising it, so its result is looked at.
MOVE_A_SLIDER = """
shown = []
display = shown.append
strike.widget.children[3].value = 2
assert any("at 02:00" in text.get_text() for text in shown[-1].texts)
"""


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """One for all the notebooks, as starting takes longer than running them."""
    manager = KernelManager(client_class="jupyter_client.asynchronous.AsyncKernelClient")
    manager.start_kernel(cwd=str(tmp_path_factory.mktemp("notebooks")))
    yield manager
    manager.shutdown_kernel(now=True)


def test_there_are_three_notebooks():
    assert len(NOTEBOOKS) == 3


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear its outputs"
    if "explore" in path.name:
        notebook.cells.append(nbformat.v4.new_code_cell(MOVE_A_SLIDER))
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
    client = NotebookClient(notebook, km=kernel, timeout=120)
    # While it acts as a widget's front end, nbclient can miss a reply and wait out its timeout.
    client.widget_registry.clear()
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    text = nbformat.writes(notebook)
    assert '"image/png"' in text
    # Jupyter reports a failed display as an error among the outputs, and carries on.
    assert '"output_type": "error"' not in text
