#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""browse.py PAGE ACTION...: use a report's first trace in Chromium, as a reader does.

An action is a key, or "click:SELECTOR". Before the first and after each, what the trace shows is
printed as a line of JSON. The browser is driven over its debugging pipe, so the events are real.
"""
import json
import os
import subprocess
import sys
import tempfile

LOOK = """(() => {
    const stepper = document.querySelector(".stepper");
    const all = selector => [...stepper.querySelectorAll(selector)];
    const texts = selector => all(selector).map(found => found.textContent);
    return {
        summary: document.querySelector(".summary")?.textContent,
        repair: document.querySelector(".repair")?.textContent,
        position: texts("output")[0],
        current: texts("tr.current code"),
        shown: all("tr[data-step]").filter(row => row.offsetHeight).length,
        threads: texts(".thread h4"),
        line: texts(".moves .here")[0],
        source: texts(".moves pre span"),
        buffered: texts(".thread p"),
        memory: Object.fromEntries(all(".memory tr").map(row =>
            [...row.cells].map(cell => cell.textContent))),
        events: texts(".graph .event title"),
        event: texts(".graph .current title"),
        cycle: all(".critical").map(edge => edge.dataset.relation),
        unordered: all(".unordered").length,
        tags: [...new Set([...document.querySelectorAll("*")].map(found => found.localName))],
        scripts: document.scripts.length,
        requests: performance.getEntriesByType("resource").length,
    };
})()"""
MIDDLE = """(selector => {
    const found = document.querySelector(selector);
    found.scrollIntoView({block: "center"});
    const box = found.getBoundingClientRect();
    return {x: box.left + box.width / 2, y: box.top + box.height / 2};
})(%s)"""
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1366,900",
         "--remote-debugging-pipe"] + (["--no-sandbox"] if os.geteuid() == 0 else [])


class Browser:
    def __init__(self, home):
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >&2', "sh", *FLAGS,
             f"--user-data-dir={home}"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, env={**os.environ, "HOME": home})
        self.session = {}
        self.calls = 0

    def receive(self):
        text = bytearray()
        while (byte := self.process.stdout.read(1)) != b"\0":
            if not byte:
                sys.exit("the browser has ended")
            text += byte
        message = json.loads(text)
        if message.get("method") in ("Runtime.exceptionThrown", "Page.javascriptDialogOpening"):
            sys.exit(f"the page has gone wrong: {message}")
        return message

    def send(self, method, **params):
        self.calls += 1
        message = {"id": self.calls, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()

    def call(self, method, **params):
        self.send(method, **params)
        while (message := self.receive()).get("id") != self.calls:
            pass
        return message["result"]

    def evaluate(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        return answer["result"]["value"]

    def open(self, path):
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")
        self.call("Runtime.enable")
        self.call("Page.navigate", url="file://" + os.path.abspath(path))
        while self.evaluate("location.protocol + document.readyState") != "file:complete":
            pass

    def act(self, action):
        if action.startswith("click:"):
            middle = self.evaluate(MIDDLE % json.dumps(action.removeprefix("click:")))
            for kind in "mousePressed", "mouseReleased":
                self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1,
                          **middle)
        else:
            for kind in "keyDown", "keyUp":
                self.call("Input.dispatchKeyEvent", type=kind, key=action)

    def close(self):
        self.session = {}
        self.send("Browser.close")
        self.process.communicate()


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    browser = Browser(folder)
    try:
        browser.open(sys.argv[1])
        print(json.dumps(browser.evaluate(LOOK)))
        for step in sys.argv[2:]:
            browser.act(step)
            print(json.dumps(browser.evaluate(LOOK)))
    finally:
        browser.close()
