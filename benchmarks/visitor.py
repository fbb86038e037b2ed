"""A visitor without a browser: it loads the page and speaks Bokeh's websocket protocol.

Thirty browsers would need more of the processor than the server that is being measured.
"""

import asyncio
import itertools
import json
import re
from collections.abc import Callable
from string import digits
from typing import Any
from urllib.parse import urlencode

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE = 120  # seconds

Model = dict[str, Any]


class Visitor:
    """`async with Visitor(address, **url_fields)` keeps a copy of the page's models up to date."""

    def __init__(self, address: str, **fields: Any) -> None:
        self._address, self._query = address, urlencode(fields)
        self._models: dict[str, Model] = {}
        self._has_document = False
        self._events: list[dict[str, Any]] = []
        self._changed = asyncio.Event()
        self._message_numbers = itertools.count()

    async def __aenter__(self) -> "Visitor":
        url = f"{self._address}?{self._query}"
        page = await AsyncHTTPClient(max_clients=100).fetch(url, request_timeout=PATIENCE)
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        socket = f"{self._address.replace('http', 'ws', 1)}ws?{self._query}"
        request = HTTPRequest(socket, connect_timeout=PATIENCE, request_timeout=PATIENCE)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        assert self._socket.protocol is not None
        self._socket.protocol.set_nodelay(True)  # as a browser does
        await self._receive()
        self._listener = asyncio.create_task(self._listen())
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: self._has_document)
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._listener.cancel()
        self._socket.close()

    def find(self, **attributes: Any) -> Model:
        """The first model with these attributes, or an empty one. `kind` is its class."""
        wanted = attributes.items()
        return next((model for model in self._models.values() if wanted <= model.items()), {})

    def having(self, attribute: str) -> Model:
        """The first model in which this attribute is set, or an empty one."""
        return next((model for model in self._models.values() if model.get(attribute)), {})

    def shows(self, text: str) -> bool:
        """Whether the description of any form holds this text."""
        return any(text in str(model.get("description")) for model in self._models.values())

    def set(self, model: Model, attribute: str, value: Any) -> None:
        change = {"model": {"id": model["id"]}, "attr": attribute, "new": value}
        self._patch({"kind": "ModelChanged", **change})

    def enter(self, label: str, value: Any) -> None:
        """Give a value to the control with this label, in whichever form holds it."""
        for form in self._models.values():
            pattern = rf'"key": (\d+),[^{{}}]*"label": "{label}"'
            if found := re.search(pattern, str(form.get("description"))):
                data = {"serial": next(self._message_numbers), "key": int(found[1]), "value": value}
                owner = next(
                    m for m in self._models.values() if m.get("data", {}).get("id") == form["id"]
                )
                entries = [["model", {"id": owner["id"]}], ["data", data]]
                event = {
                    "type": "event",
                    "name": "data_event",
                    "values": {"type": "map", "entries": entries},
                }
                self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event})
                return
        raise LookupError(f"No control is labelled {label}.")

    async def until(self, condition: Callable[[], Any]) -> Any:
        async with asyncio.timeout(PATIENCE):
            while not (value := condition()):
                if self._listener.done():
                    raise ConnectionError("The session broke.") from self._listener.exception()
                self._changed.clear()
                await self._changed.wait()
        return value

    def _patch(self, event: dict[str, Any]) -> None:
        self._send("PATCH-DOC", {"events": [event]})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        header = {"msgid": str(next(self._message_numbers)), "msgtype": kind}
        for part in (header, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _listen(self) -> None:
        try:
            while True:
                await self._receive()
                self._changed.set()
        finally:
            self._changed.set()

    async def _receive(self) -> None:
        header, _, text = json.loads(await self._frame()), await self._frame(), await self._frame()
        for _ in range(2 * header.get("num_buffers", 0)):  # a name, then its bytes
            await self._frame()
        content = json.loads(text, object_hook=self._register)
        self._has_document |= header["msgtype"] == "PULL-DOC-REPLY"
        if header["msgtype"] == "ERROR":
            raise ConnectionError(content["text"])
        # As in a browser, changes that overtake the document wait for it.
        self._events += content.get("events", [])
        while self._events and self._has_document:
            event = self._events.pop(0)
            model = self._models.get(event.get("model", {}).get("id"), {})
            if event["kind"] == "ModelChanged":
                model[event["attr"]] = event["new"]

    async def _frame(self) -> Any:
        if (frame := await self._socket.read_message()) is None:
            raise ConnectionError("The server closed the socket.")
        return frame

    def _register(self, item: dict[str, Any]) -> dict[str, Any]:
        if item.get("type") == "object" and "id" in item:
            kind = item["name"].rstrip(digits)  # Panel numbers its components' classes
            self._models[item["id"]] = {
                "kind": kind,
                **item.get("attributes", {}),
                "id": item["id"],
            }
        return item
