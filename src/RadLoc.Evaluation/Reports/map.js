"use strict";
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const keyframes = data.keyframes.map(([x, y, yaw, session, index]) => ({ x, y, yaw, session, name: `${session}:${index}` }));
const loops = data.loops.map(([number, match, query, pose, residual, probability, run, doubt, why]) =>
    ({ number, match, query, pose, residual, probability, run, doubt, why }));
const sessionColours = ["#4aa8ff", "#e07bff", "#ff9a4d", "#4de3e3", "#9d8cff", "#d9c7a0"];
const loopsAPage = 25, clickPixels = 12;
let sheet = null, chosen = null, page = 0;

// A canvas in metres, y up, that pans and zooms. `paint` gets its context and the function from metres to pixels.
function viewer(canvas, paint) {
    const view = { x: 0, y: 0, scale: 1 };
    let isDue = false, dragged = null;
    view.pixel = (x, y) =>
        [canvas.clientWidth / 2 + (x - view.x) * view.scale, canvas.clientHeight / 2 - (y - view.y) * view.scale];
    view.draw = () => {
        if (isDue) return;
        isDue = true;
        queueMicrotask(() => {
            isDue = false;
            [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
            const pen = canvas.getContext("2d"), metres = 10 ** Math.floor(Math.log10(150 / view.scale));
            pen.scale(devicePixelRatio, devicePixelRatio);
            paint(pen, view.pixel);
            pen.fillStyle = "white";
            pen.fillRect(12, canvas.clientHeight - 12, metres * view.scale, 2);
            pen.fillText(`${metres} m`, 12, canvas.clientHeight - 17);
        });
    };
    view.fit = (points, margin) => {
        const span = axis =>
            points.reduce(([low, high], at) => [Math.min(low, at[axis]), Math.max(high, at[axis])], [1 / 0, -1 / 0]);
        const [[left, right], [bottom, top]] = [span("x"), span("y")];
        [view.x, view.y] = [(left + right) / 2, (bottom + top) / 2];
        view.scale = Math.min(canvas.clientWidth / (right - left + margin), canvas.clientHeight / (top - bottom + margin));
        view.draw();
    };
    canvas.addEventListener("wheel", event => {
        event.preventDefault();
        const [dx, dy] = [event.offsetX - canvas.clientWidth / 2, canvas.clientHeight / 2 - event.offsetY];
        const scale = Math.min(500, Math.max(1e-3, view.scale * (event.deltaY < 0 ? 1.25 : 0.8)));
        view.x += dx / view.scale - dx / scale;
        view.y += dy / view.scale - dy / scale;
        view.scale = scale;
        view.draw();
    }, { passive: false });
    canvas.addEventListener("pointerdown", event => { [dragged, view.travel] = [event, 0]; });
    addEventListener("pointerup", () => { dragged = null; });
    addEventListener("pointermove", event => {
        if (!dragged) return;
        const [dx, dy] = [event.clientX - dragged.clientX, event.clientY - dragged.clientY];
        view.x -= dx / view.scale;
        view.y += dy / view.scale;
        view.travel += Math.hypot(dx, dy);
        dragged = event;
        view.draw();
    });
    addEventListener("resize", view.draw);
    return view;
}

const isListed = loop => loop.run >= 0 || byId("withdrawn").checked;
const shownLoops = () => loops.filter(loop => isListed(loop) && keyframes[loop.query].sheet === sheet);
const endsOf = loop => [keyframes[loop.match], keyframes[loop.query]].filter(end => end.sheet === sheet);

const map = viewer(byId("map"), (pen, pixel) => {
    if (!sheet) return;
    const { image, box: [left, bottom, step] } = sheet;
    if (image.naturalWidth) {
        const [width, height] = [image.naturalWidth * step, image.naturalHeight * step];
        pen.drawImage(image, ...pixel(left, bottom + height), width * map.scale, height * map.scale);
    }
    const stroke = (colour, width, lines) => {
        Object.assign(pen, { strokeStyle: colour, lineWidth: width });
        pen.beginPath();
        for (const line of lines) line.forEach((at, i) => pen[i ? "lineTo" : "moveTo"](...pixel(at.x, at.y)));
        pen.stroke();
    };
    for (const path of sheet.paths) stroke(sessionColours[path[0].session % sessionColours.length], 1.5, [path]);

    // A large map has many loops to a pixel, so only what shows is drawn.
    const isLong = (from, to, pixels) => Math.hypot(from.x - to.x, from.y - to.y) * map.scale > pixels;
    const mark = (colour, size, marked) => {
        stroke(colour, 1, marked.filter(loop => isLong(keyframes[loop.match], keyframes[loop.query], size)).map(endsOf));
        pen.fillStyle = colour;
        const drawn = new Set();
        for (const loop of marked) {
            const [x, y] = pixel(keyframes[loop.query].x, keyframes[loop.query].y);
            const spot = Math.round(x / 2) * 1e5 + Math.round(y / 2);
            if (!drawn.has(spot)) pen.fillRect(x - size / 2, y - size / 2, size, size);
            drawn.add(spot);
        }
    };
    const shown = shownLoops();
    mark("#8792a2", 4, shown.filter(loop => loop.run < 0));
    mark("#1fb866", 3, shown.filter(loop => loop.run >= 0 && loop.doubt < 1));
    mark("#f43b47", 5, shown.filter(loop => loop.doubt >= 1));
    if (!shown.includes(chosen)) return;
    mark("#f0b000", 5, shown.filter(loop => loop.run >= 0 && loop.run === chosen.run));
    mark("white", 9, [chosen]);
});

function returnsOf(row, [x, y, yaw]) {
    const [step, packed] = data.scans[row];
    const counts = new Int16Array(Uint8Array.from(atob(packed), letter => letter.charCodeAt(0)).buffer);
    const [cos, sin] = [step * Math.cos(yaw), step * Math.sin(yaw)];
    return Array.from({ length: counts.length / 2 }, (_, i) =>
        ({ x: x + cos * counts[2 * i] - sin * counts[2 * i + 1], y: y + sin * counts[2 * i] + cos * counts[2 * i + 1] }));
}

const scans = viewer(byId("scans"), (pen, pixel) => {
    if (!chosen) return;
    pen.globalCompositeOperation = "screen";
    for (const [colour, row, pose] of [["#00a8ff", chosen.match, [0, 0, 0]], ["#ff7a00", chosen.query, chosen.pose]]) {
        pen.fillStyle = colour;
        for (const at of returnsOf(row, pose)) pen.fillRect(...pixel(at.x, at.y), 2, 2);
    }
});

function removal(option, number) {
    const quoted = path => /^[\w./][\w./-]*$/.test(path) ? path : `'${path.replace(/^-/, "./-").replaceAll("'", "'\\''")}'`;
    const mended = data.path.replace(/(\.radloc)?$/, "-mended$1");
    return `radloc map remove ${quoted(data.path)} ${option} ${number} --out ${quoted(mended)}`;
}

const residualOf = loop => loop.residual ? Math.hypot(loop.residual[0], loop.residual[1]).toFixed(2) : "apart";

function choose(loop, centres) {
    chosen = loop;
    const query = keyframes[loop.query], run = loops.filter(other => loop.run >= 0 && other.run === loop.run);
    const degrees = loop.residual ? ` m and ${Math.abs(loop.residual[2] * 180 / Math.PI).toFixed(2)}°` : "";
    Object.entries({
        title: `Loop ${loop.number}`,
        match: `match ${keyframes[loop.match].name}`,
        query: `query ${query.name}`,
        detail: `Residual: ${residualOf(loop)}${degrees}. Probability: ${loop.probability}. ${loop.why && `Note: ${loop.why}.`}`,
        "of-loop": run.length ? "To remove it:" : "",
        "remove-loop": run.length ? removal("--loop", loop.number) : "",
        "of-run": run.length > 1 ? `To separate the places, remove all ${run.length} loops of its pass, in yellow:` : "",
        "remove-run": run.length > 1 ? removal("--pass", loop.number) : "",
    }).forEach(([id, text]) => { byId(id).textContent = text; });
    if (query.sheet !== sheet) show(query.sheet);
    if (centres) [map.x, map.y] = [query.x, query.y];
    const ranges = returnsOf(loop.match, [0, 0, 0]).map(at => Math.hypot(at.x, at.y)).sort((a, b) => a - b);
    scans.fit([{ x: 0, y: 0 }], 2 * (ranges[Math.floor(0.9 * ranges.length)] ?? 50) + 1);
    map.draw();
    list(Math.floor(loops.indexOf(loop) / loopsAPage));
}

function list(wanted) {
    const listed = loops.filter(isListed), pages = Math.max(1, Math.ceil(listed.length / loopsAPage));
    page = Math.min(Math.max(wanted, 0), pages - 1);
    byId("page").textContent = `page ${page + 1} of ${pages}`;
    const body = byId("loops").tBodies[0];
    body.replaceChildren();
    for (const loop of listed.slice(page * loopsAPage, (page + 1) * loopsAPage)) {
        const row = body.insertRow();
        const ends = [keyframes[loop.match].name, keyframes[loop.query].name];
        for (const text of [loop.number, ...ends, residualOf(loop), loop.probability, loop.why])
            row.insertCell().textContent = text;
        row.lastChild.className = "text";
        row.classList.toggle("chosen", loop === chosen);
        row.onclick = () => { choose(loop, true); scrollTo(0, 0); };
    }
}

function show(wanted) {
    sheet = wanted;
    byId("sheet").selectedIndex = data.sheets.indexOf(sheet);
    map.fit(sheet.rows.map(row => keyframes[row]), 80);
}

function nearest(event, candidates, placeOf) {
    let [best, least] = [null, clickPixels];
    for (const candidate of candidates) {
        const [x, y] = map.pixel(placeOf(candidate).x, placeOf(candidate).y);
        const off = Math.hypot(x - event.offsetX, y - event.offsetY);
        if (off < least) [best, least] = [candidate, off];
    }
    return best;
}

for (const each of data.sheets) {
    each.image = Object.assign(new Image(), { src: `data:image/png;base64,${each.png}`, onload: map.draw });
    each.paths = [];
    let lastIndex = 0;
    for (const row of each.rows) {
        const at = Object.assign(keyframes[row], { sheet: each }), index = data.keyframes[row][4];
        if (each.paths.at(-1)?.[0].session === at.session && index === lastIndex + 1) each.paths.at(-1).push(at);
        else each.paths.push([at]);
        lastIndex = index;
    }
    byId("sheet").add(new Option(each.name));
}
byId("sheet").onchange = () => show(data.sheets[byId("sheet").selectedIndex]);
byId("withdrawn").onchange = () => { list(page); map.draw(); };
byId("previous").onclick = () => list(page - 1);
byId("next").onclick = () => list(page + 1);
byId("number").onchange = event => {
    const loop = loops.find(each => each.number === event.target.valueAsNumber);
    if (!loop) return;
    byId("withdrawn").checked ||= loop.run < 0;
    choose(loop, true);
};
byId("map").onclick = event => {
    const loop = map.travel > 4 ? null : nearest(event, shownLoops(), each => keyframes[each.query]);
    if (loop) choose(loop, false);
};
byId("map").onpointermove = event => {
    const at = nearest(event, (sheet?.rows ?? []).map(row => keyframes[row]), each => each);
    if (at) byId("pointer").textContent = `Keyframe ${at.name}, at x ${at.x} y ${at.y} yaw ${at.yaw}`;
};
for (const row of document.querySelectorAll("[data-session]")) {
    row.onclick = () => {
        const own = keyframes.filter(at => at.session === Number(row.dataset.session));
        show(own[0].sheet);
        map.fit(own.filter(at => at.sheet === sheet), 80);
        scrollTo(0, 0);
    };
}
if (data.sheets.length) show(data.sheets[0]);
list(0);
if (loops[0]?.run >= 0) choose(loops[0], false);
