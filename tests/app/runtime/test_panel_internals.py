"""Panel's private names are used in one module, and are still there."""

import ast
import asyncio
import inspect
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import Mock

import bokeh.io.doc
import lagp_app
import panel as pn
import panel_material_ui as pmui
import pytest
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.server.connection import ServerConnection
from bokeh.server.contexts import ApplicationContext, BokehServerContext, BokehSessionContext
from bokeh.server.session import ServerSession
from bokeh.server.views import ws
from bokeh.util import callback_manager
from lagp_app.runtime import panel_internals
from lagp_app.runtime.panel_internals import Component
from panel.custom import JSComponent
from panel.io import document as writing
from panel.io import handlers, reload, server

TREES = {
    path: ast.parse(path.read_text(encoding="utf-8"))
    for path in Path(lagp_app.__file__).parent.rglob("*.py")
    if path.name != "panel_internals.py"
}
DOCUMENTED = {"_esm", "_stylesheets", "_handle_msg", "_send_msg"}
OF_PYTHON = {"_asdict", "_replace", "_fields", "_make", "_exit", "_ActionsContainer"}


def nodes(*kinds):
    for path, tree in TREES.items():
        yield from ((path.name, node) for node in ast.walk(tree) if isinstance(node, kinds))


def private(names):
    return {name for name in names if name.startswith("_") and not name.endswith("__")}


def defined_in(node):
    """Its private methods, class attributes and attributes of `self`."""
    names = set()
    for part in ast.walk(node):
        match part:
            case (
                ast.FunctionDef(name=name)
                | ast.AsyncFunctionDef(name=name)
                | ast.Name(id=name, ctx=ast.Store())
                | ast.Attribute(value=ast.Name("self"), attr=name, ctx=ast.Store())
            ):
                names.add(name)
    return private(names)


def test_no_other_module_touches_a_private_name_of_a_library():
    known = DOCUMENTED.union(OF_PYTHON, *map(defined_in, TREES.values()))
    used = [(file, node.attr) for file, node in nodes(ast.Attribute) if private([node.attr])]
    assert [(file, name) for file, name in used if name not in known] == []


def test_no_other_module_imports_the_inner_parts():
    inner = ("panel.io", "panel.util", "panel.custom", "panel.models", "bokeh.server")
    imports = [(file, node.module or "") for file, node in nodes(ast.ImportFrom)]
    assert [(file, module) for file, module in imports if module.startswith(inner)] == []


def test_no_component_overrides_a_private_name():
    panels = private(dir(JSComponent())) - DOCUMENTED
    clashes = {
        node.name: defined_in(node) & panels
        for _, node in nodes(ast.ClassDef)
        if "Component" in map(ast.unparse, node.bases)
    }
    assert "Form" in clashes
    assert {name: found for name, found in clashes.items() if found} == {}


def test_the_private_names_are_still_there():
    assert pmui.TabMenu._debounce == JSComponent._debounce > 0
    assert pmui.Page.param.busy.readonly
    assert "_check_callback" in callback_manager.PropertyCallbackManager.on_change.__code__.co_names
    assert list(inspect.signature(JSComponent._render_esm).parameters) == ["compiled", "server"]
    assert Document() not in pn.state._connected
    assert list(inspect.signature(server.bundle_resources).parameters)[:2] == ["roots", "resources"]
    assert "enable_mathjax" in inspect.signature(server.bundle_resources).parameters
    assert "bundle_resources" in server.server_html_page_for_session.__code__.co_names
    assert asyncio.iscoroutinefunction(panel_internals.FunctionHandler.on_session_created)
    assert "_subscribed_connections" in ServerSession.subscribe.__code__.co_names
    assert "_socket" in ServerConnection.__init__.__code__.co_names
    assert "Refusing websocket" in inspect.getsource(ws.WSHandler.check_origin)
    for owner, name in [
        (BokehSessionContext, "session"),
        (BokehServerContext, "application_context"),
        (ApplicationContext, "io_loop"),
        (ServerSession, "connection_count"),
        (ServerSession, "request_expiration"),
    ]:
        assert hasattr(owner, name)


def test_every_open_page_is_taught_a_late_class_once():
    class Late(Component):
        _esm = "export function render() {}"

    for _ in range(2):
        document, events = Document(), []
        document.add_root(pn.Column().get_root(document))
        document.on_change(events.append)
        models = [Late().get_root(document) for _ in range(2)]
        assert [event.msg_data for event in events] == [type(models[0].data)]
        assert models[0]._defs == []


def test_a_page_is_built_though_an_import_elsewhere_fails_meanwhile(monkeypatch):
    class Modules(dict):
        def __iter__(self):
            return iter([*super().__iter__(), *half_imported])

    def open_page(document):
        half_imported.append("gone_by_the_time_that_it_is_looked_up")
        document.title = "built"

    half_imported, document = [], Document()
    monkeypatch.setattr(reload, "sys", Mock(modules=Modules(sys.modules)))
    monkeypatch.setattr(handlers, "record_modules", handlers.record_modules)
    panel_internals.ignore_new_modules()
    panel_internals.FunctionHandler(open_page).modify_document(document)
    assert document.title == "built"


def test_a_document_is_current_on_one_thread_and_not_after_an_exception(monkeypatch):
    for module in (bokeh.io.doc, handlers):
        monkeypatch.setattr(module, "patch_curdoc", module.patch_curdoc)
    monkeypatch.setattr(bokeh.io.doc, "_PATCHED_CURDOCS", bokeh.io.doc._PATCHED_CURDOCS)
    panel_internals.keep_documents_apart()
    document, usual, seen = Document(), bokeh.io.curdoc(), []

    def handle(event):
        with ThreadPoolExecutor() as threads:
            seen.extend([bokeh.io.curdoc(), threads.submit(bokeh.io.curdoc).result()])
        raise KeyError

    document.on_change(handle)
    with pytest.raises(KeyError):
        document.title = "changed"
    assert [*seen, bokeh.io.curdoc()] == [document, usual, usual]


@pytest.mark.skipif(not hasattr(writing, "_WRITE_MSGS"), reason="a later Panel has another queue")
def test_an_update_that_is_queued_while_another_is_written_is_sent(monkeypatch):
    monkeypatch.setattr(writing, "_dispatch_msgs", writing._dispatch_msgs)
    panel_internals.send_every_queued_update()
    document, connection, sent = Document(), Mock(_socket=object()), []
    connection.protocol.create = lambda kind, events: events

    async def write(message):
        await asyncio.sleep(0)
        sent.extend(message)
        if message == ["disabled"]:
            writing.schedule_write_events(document, [connection], ["enabled"])

    async def update():
        writing.schedule_write_events(document, [connection], ["disabled"])
        for _ in range(20):
            await asyncio.sleep(0)

    monkeypatch.setitem(writing.extra_socket_handlers, object, lambda conn, msg: [write(msg)])
    with ThreadPoolExecutor() as threads:  # Playwright may hold this thread's event loop
        threads.submit(asyncio.run, update()).result()
    assert sent == ["disabled", "enabled"]


def test_classes_that_are_described_once_reach_every_page_as_before(monkeypatch):
    before = Document().to_json(deferred=False)["defs"]
    monkeypatch.setattr(Serializer, "_encoders", dict(Serializer._encoders))
    panel_internals.describe_classes_once()
    first, second = (Document().to_json(deferred=False)["defs"] for _ in range(2))
    assert [one["name"] for one in second] == [one["name"] for one in before]
    assert all(
        old == new for old, new in zip(before, second, strict=True) if "'id'" not in repr(old)
    )
    assert sum(one is other for one, other in zip(first, second, strict=True)) > len(first) / 2
