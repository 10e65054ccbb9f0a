// SPDX-License-Identifier: GPL-2.0
// Stepping through a trace, with the source and the memory beside it. All that comes from a result
// is put into the page as text. An older result lacks "sources" and "memory".
"use strict";

/**
 * @typedef {{lane: number, text: string, path?: string, file?: string, line?: number,
 *	function?: string, source?: string, memory?: Object<string, string>,
 *	buffered_until?: number}} Step
 * @typedef {{lanes: string[], steps: Step[], memory?: Object<string, string>,
 *	sources?: Object<string, Object<string, string>>}} Trace
 */

const LINES_AROUND = 3;
// The trace that was last opened or used gets the keys that do not scroll, even without the focus.
const FREE_KEYS = ["ArrowLeft", "ArrowRight", "m", "a"];
let latest;

/** @type {(tag: string, name: string, ...children: (Node|string)[]) => HTMLElement} */
function element(tag, name, ...children) {
	const made = document.createElement(tag);

	made.className = name;
	made.append(...children);
	return made;
}

/** @type {(trace: Trace, step: Step) => HTMLElement} */
function listing(trace, step) {
	const lines = trace.sources?.[step.path] ?? { [step.line]: step.source };
	const numbers = Object.keys(lines).filter(line => Math.abs(line - step.line) <= LINES_AROUND);

	return element("pre", "", ...numbers.map(line =>
		element("span", line == step.line ? "here" : "", `${line.padStart(7)} ${lines[line] ?? ""}`)));
}

/** @type {(trace: Trace, lane: number, done: Step[]) => HTMLElement} */
function threadPane(trace, lane, done) {
	const own = done.filter(step => step.lane == lane);
	const place = own.findLast(step => step.line);
	const buffered = own.filter(step => step.buffered_until >= done.length);
	let title = `${trace.lanes[lane]}: ${own.at(-1)?.text ?? "has not started"}`;

	if (place)
		title += `${place == own.at(-1) ? "," : ", after"} ${place.file}:${place.line}`;
	if (place?.function)
		title += ` in ${place.function}()`;
	return element("section", done.at(-1)?.lane == lane ? "thread moves" : "thread",
		element("h4", "", title), place ? listing(trace, place) : "",
		...buffered.map(step => element("p", "", `in its store buffer: ${step.text}`)));
}

/** @type {(trace: Trace, done: Step[]) => HTMLElement} */
function memoryPane(trace, done) {
	const values = new Map([trace, ...done].flatMap(holder => Object.entries(holder.memory ?? {})));
	const changed = done.at(-1)?.memory ?? {};
	const rows = [...values.keys()].sort().map(name =>
		element("tr", Object.hasOwn(changed, name) ? "changed" : "",
			element("td", "", name), element("td", "", values.get(name))));

	return element("section", "memory",
		...rows.length ? [element("h4", "", "Memory"), element("table", "", ...rows)] : []);
}

/** @type {(stepper: HTMLElement) => void} */
function activate(stepper) {
	/** @type {Trace} */
	const trace = JSON.parse(stepper.dataset.trace);
	const rows = [...stepper.querySelectorAll("tr[data-step]")];
	const lanes = [...new Set(trace.steps.map(step => step.lane))].sort((a, b) => a - b);
	const all = stepper.querySelector("input");
	let at = -1;

	// -1 is before the first step.
	function show(index) {
		const done = trace.steps.slice(0, index + 1);
		const table = stepper.querySelector(".panes .scroll");

		at = index;
		for (const item of stepper.querySelectorAll("[data-step]"))
			item.classList.toggle("current", item.dataset.step == at);
		stepper.classList.toggle("all", all.checked);
		stepper.querySelector("output").value = `step ${at + 1} of ${rows.length}`;
		stepper.querySelector("aside").replaceChildren(memoryPane(trace, done),
			...lanes.map(lane => threadPane(trace, lane, done)));
		table.scrollTop = (rows[at]?.offsetTop ?? 0) - table.clientHeight / 2;
	}

	const isShown = row => all.checked || !row.classList.contains("folded");
	const isMarked = row => row.classList.contains("marked");
	const next = test => Math.max(at, rows.findIndex((row, i) => i > at && test(row)));
	const back = () => rows.findLastIndex((row, i) => i < at && isShown(row));
	const moves = new Map([
		["Home", () => -1], ["End", () => rows.length - 1],
		["ArrowLeft", back], ["ArrowUp", back],
		["ArrowRight", () => next(isShown)], ["ArrowDown", () => next(isShown)],
		["m", () => next(isMarked)],
		["a", () => (all.checked = !all.checked, at)],
	]);

	stepper.onkeydown = event => {
		latest = stepper;
		if (!moves.has(event.key) || event.ctrlKey || event.altKey || event.metaKey)
			return;
		event.preventDefault();
		show(moves.get(event.key)());
	};
	stepper.onclick = event => {
		const { key, step } = event.target.closest("[data-key], [data-step]")?.dataset ?? {};

		latest = stepper;
		if (key || step)
			show(key ? moves.get(key)() : Number(step));
	};
	all.onchange = () => show(at);
	all.parentElement.hidden = !stepper.querySelector(".folded");
	for (const part of stepper.querySelectorAll(".controls, .panes"))
		part.classList.add("live");
	show(at);
}

// A page can have thousands of traces, so each is prepared when it is opened.
for (const stepper of document.querySelectorAll(".stepper")) {
	const details = stepper.parentElement;
	const prepare = () => {
		if (details.open && !stepper.onclick)
			activate(stepper);
		if (details.open)
			latest = stepper;
	};

	details.addEventListener("toggle", prepare);
	prepare();
}
document.onkeydown = event => {
	if (FREE_KEYS.includes(event.key) && !event.target.closest(".stepper, .scroll"))
		latest?.onkeydown(event);
};
