"""One `watch` following many rigs, and a browser that stops reading. The first needs Mosquitto."""

import asyncio
import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
import time
import urllib.request
from pathlib import Path
from typing import Any

import aiomqtt
import psutil
from harness import BEACHMARK, report

RIGS = 100


def _serve(stack: contextlib.ExitStack, *arguments: object) -> tuple[psutil.Process, int, Any]:
    """Start a command with its page; give the process, the port, and a function that fetches the state."""
    child = subprocess.Popen(
        [BEACHMARK, *map(str, arguments), "--serve", "0"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    stack.enter_context(child)
    stack.callback(child.kill)
    port, key = next(
        m for line in child.stderr or () if (m := re.search(r":(\d+)/#(\S+)", line.decode()))
    ).groups()
    request = urllib.request.Request(f"http://127.0.0.1:{port}/state", headers={"X-Beachmark-Key": key})
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return psutil.Process(child.pid), int(port), lambda: json.load(opener.open(request))


async def _publish_and_look(port: int, fetch: Any) -> float:
    """The longest time from publishing a state to finding it on the page, which is read five times a second."""
    waiting: dict[tuple[str, int], float] = {}
    delays: list[float] = []

    async def rig(number: int) -> None:
        async with aiomqtt.Client("127.0.0.1", port) as client:
            await asyncio.sleep(number / RIGS)
            for cycle in range(15):
                waiting[f"rig {number}", cycle] = time.perf_counter()
                state = {"state": "running", "cycle": cycle, "simulated": True, "distance": "x" * 300}
                await client.publish(f"beachmark/rig {number}/state", json.dumps(state), 1, retain=True)
                await asyncio.sleep(1)

    rigs = asyncio.gather(*map(rig, range(RIGS)))
    while not rigs.done():
        for shown in (await asyncio.to_thread(fetch))["rigs"]:
            if sent := waiting.pop((shown["name"], shown["state"]["cycle"]), None):
                delays.append(time.perf_counter() - sent)
        await asyncio.sleep(0.2)
    await rigs
    return max(delays) if not waiting else float("inf")


def watch(folder: Path) -> None:
    if not (mosquitto := shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")):
        return report(f"`watch` on {RIGS} rigs", "not run: Mosquitto is not installed", "1 s", False)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "broker.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    with contextlib.ExitStack() as stack:
        stack.callback(
            subprocess.Popen([mosquitto, "-c", folder / "broker.conf"], stderr=subprocess.DEVNULL).kill
        )
        *_, fetch = _serve(stack, "watch", "--broker", f"127.0.0.1:{port}")
        while not fetch()["connected"]:
            time.sleep(0.1)
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            worst = runner.run(_publish_and_look(port, fetch))
    report(
        f"`watch` on {RIGS} rigs, a message a second each", f"at most {worst:.2f} s behind", "1 s", worst < 1
    )


def stalled_browser(folder: Path) -> None:
    (folder / "slow.toml").write_bytes(subprocess.run([BEACHMARK, "new", "lcf"], capture_output=True).stdout)
    with contextlib.ExitStack() as stack:
        child, port, fetch = _serve(
            stack, "run", folder / "slow.toml", "-o", folder / "slow.h5", "--speed", 400
        )

        def five_seconds() -> tuple[int, int]:
            start = fetch()["cycle"]
            time.sleep(5)
            return fetch()["cycle"] - start, child.memory_info().rss

        time.sleep(3)
        free = five_seconds()
        for _ in range(6):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            connection.sendall(b"GET /plotly.js HTTP/1.1\r\nHost: a\r\n\r\n" * 200)
        stalled = five_seconds()
    pace, memory = stalled[0] / free[0], stalled[1] / free[1]
    report(
        "a browser that stops reading",
        f"{pace:.2f}× the pace, {memory:.2f}× the memory",
        "no change",
        pace > 0.95 and memory < 1.1,
    )
