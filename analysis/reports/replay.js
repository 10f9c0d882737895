"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("replay-data").textContent);
  const canvas = byId("floor"), pen = canvas.getContext("2d"), slider = byId("time");
  const COLOURS = {
    driving: "#0072B2", walking: "#0072B2", picking: "#009E73", lifting: "#56B4E9", unloading: "#E69F00",
    blocked: "#D55E00", queueing: "#CC79A7", idle: "#777777", on_break: "#bbbbbb", off_shift: "#bbbbbb",
    entering: "#332288", unavailable: "#444444", handling: "#a6611a", packing: "#7b3294",
  };
  const WAITING = ["blocked", "queueing"], OFF_DUTY = ["on_break", "off_shift"];
  const [crewOf, typeOf, atBench] = [data.crews, data.type_of, data.at_bench].map(
    (ofCrew) => data.staffing.flatMap((count, crew) => Array(count).fill(ofCrew[crew])));
  // Each type of truck has a shape of its own: so many corners, with none for a circle.
  const CORNERS = [0, 3, 5, 4, 6], GLYPHS = ["●", "▲", "⬟", "◆", "⬢"];
  const STATION = "#7b3294", PALLET = "#dfb36a", PALLET_EDGE = "#6b3f10";
  const RADIUS = data.tracks.length > 20 || data.aisles.length > 40 ? 13 : 19;

  const [depotX, depotY] = data.depot, [left, , right, back] = data.extent;
  const px = (x) => ((x - left) / (right - left)) * canvas.width;
  const FONT = "22px system-ui, sans-serif";

  // A label takes the first of these rows in which it has room, and is otherwise left out.
  function placeLabel(labels, name, x, rows) {
    pen.font = FONT;
    const half = pen.measureText(name).width / 2 + 5, middle = Math.min(Math.max(x, half), canvas.width - half);
    const row = rows.find((at) => labels.every((l) => l.row !== at || Math.abs(l.middle - middle) > l.half + half));
    if (row !== undefined) labels.push({ name, row, middle, half });
    return row === undefined ? null : labels.at(-1);
  }

  // The zones' names stand above the floor, and the packers' benches in rows below it.
  const zoneLabels = [];
  const labelOf = data.zones.map(([name, , [x0, , x1]]) => placeLabel(zoneLabels, name, px((x0 + x1) / 2), [1, 2, 3]));
  const TOP = zoneLabels.length ? 26 * Math.max(...zoneLabels.map((label) => label.row)) + 16 : 0;
  const FLOOR_END = TOP + canvas.height, BENCH = 3.2 * RADIUS, BENCH_ROW = 4.4 * RADIUS;
  const packers = atBench.filter(Boolean).length, inARow = Math.min(packers, Math.floor(canvas.width / BENCH) - 3);
  const firstBench = Math.min(Math.max(px(depotX) - ((inARow - 1) * BENCH) / 2, 150), canvas.width - inARow * BENCH);
  canvas.height = FLOOR_END + (packers ? Math.ceil(packers / inARow) * BENCH_ROW + 10 : 0);
  const py = (y) => TOP + 110 + ((back - y) / (back - depotY)) * (FLOOR_END - TOP - 220);

  // A track is flat: start, x, y and state of each event. Each event ends where the next starts.
  function placeAt(track, time) {
    let low = 0, high = track.length / 4 - 2;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (track[4 * middle] <= time) low = middle; else high = middle - 1;
    }
    const [start, x0, y0, state, end, x1, y1] = track.slice(4 * low, 4 * low + 7);
    const share = end > start ? Math.min(1, (time - start) / (end - start)) : 0;
    return { x: x0 + share * (x1 - x0), y: y0 + share * (y1 - y0), state: data.states[state], end };
  }

  function fillBox([x0, y0, x1, y1]) {
    pen.fillRect(px(x0), py(y1), px(x1) - px(x0), py(y0) - py(y1));
  }

  function drawFloor() {
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.font = FONT;
    pen.fillStyle = "#e3e3e3";
    data.racks.forEach(fillBox);
    data.zones.forEach(([, colour, box], k) => {
      pen.fillStyle = `${colour}20`;
      fillBox(box);
      pen.fillStyle = colour;
      pen.fillRect(px(box[0]), TOP - 4, px(box[2]) - px(box[0]), 5);
      if (labelOf[k]) pen.fillText(labelOf[k].name, labelOf[k].middle, TOP + 4 - 26 * labelOf[k].row);
    });
    pen.strokeStyle = "#b9c0c7";
    pen.lineWidth = data.aisles.length > 40 ? 1 : 2;
    pen.beginPath();
    for (const [x0, y0, x1, y1] of data.lanes) {
      pen.moveTo(px(x0), py(y0));
      pen.lineTo(px(x1), py(y1));
    }
    pen.stroke();
    // As many names as there is room for. An odd step shows both directions of alternating aisles.
    pen.fillStyle = "#55606b";
    const room = 14 + Math.max(...data.aisles.map(([, name]) => pen.measureText(name).width));
    const step = Math.ceil((room * data.aisles.length) / canvas.width) | 1;
    let free = 0;
    data.aisles.forEach(([x, name], i) => {
      const middle = Math.min(Math.max(px(x), room / 2), canvas.width - room / 2);
      if (i % step || middle - 0.4 * room < free) return;
      pen.fillText(name, middle, TOP + 24);
      pen.fillRect(px(x) - 1, TOP + 40, 2, 12);
      free = middle + 0.4 * room;
    });
    if (packers) pen.fillText("packing", firstBench - 85, FLOOR_END + BENCH_ROW / 2);
    const labels = [];
    [["depot", depotX, depotY, true], ...data.stations].forEach(([name, x, y, isDrop], k) => {
      pen.fillStyle = k ? STATION : "#55606b";
      if (isDrop) pen.fillRect(px(x) - 12, py(y) - 12, 24, 24); else fillShape(px(x), py(y), 14, 4);
      const label = placeLabel(labels, name, px(x), y <= 0 ? [FLOOR_END - 14, FLOOR_END - 38] : [py(y) - 28, py(y) + 28]);
      if (label) pen.fillText(name, label.middle, label.row);
    });
  }

  function fillShape(x, y, radius, corners) {
    pen.beginPath();
    if (!corners) pen.arc(x, y, radius, 0, 2 * Math.PI);
    for (let k = 0; k < corners; k++) {
      const angle = (2 * Math.PI * k) / corners, reach = radius * (1 + 4 / corners ** 2);
      pen.lineTo(x + reach * Math.sin(angle), y - reach * Math.cos(angle));
    }
    pen.fill();
  }

  // How many of some rising times have come.
  function passed(times, time) {
    let low = 0, high = times.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (times[middle] <= time) low = middle + 1; else high = middle;
    }
    return low;
  }

  function drawPallet(x, y, half, text) {
    pen.fillStyle = PALLET;
    pen.strokeStyle = PALLET_EDGE;
    pen.lineWidth = 2;
    pen.fillRect(x - half, y - half, 2 * half, 2 * half);
    pen.strokeRect(x - half, y - half, 2 * half, 2 * half);
    pen.fillStyle = "black";
    pen.font = "18px system-ui, sans-serif";
    pen.fillText(text, x, y + 1);
  }

  function drawWaitingPallets(time) {
    for (const [x, y, come, go] of data.waiting) {
      const count = passed(come, time) - passed(go, time);
      if (count > 0) drawPallet(px(x) + 30, py(y) - 18, 14, count);
    }
  }

  // A head on a pair of shoulders, which bear the number.
  function fillPerson(x, y) {
    fillShape(x, y - 1.25 * RADIUS, 0.5 * RADIUS, 0);
    pen.beginPath();
    pen.roundRect(x - 0.9 * RADIUS, y - 0.65 * RADIUS, 1.8 * RADIUS, 1.4 * RADIUS, [0.6 * RADIUS, 0.6 * RADIUS, 0, 0]);
    pen.fill();
  }

  function drawAtBench(number, place, bench) {
    const x = firstBench + (bench % inARow) * BENCH, y = FLOOR_END + (Math.floor(bench / inARow) + 0.5) * BENCH_ROW;
    drawForklift(number, place, x, y, false);
    pen.fillStyle = "#b9c0c7";
    pen.fillRect(x - 1.4 * RADIUS, y + 0.85 * RADIUS, 2.8 * RADIUS, 0.6 * RADIUS);
  }

  function drawForklift(number, place, x, y, loaded) {
    if (loaded) drawPallet(x, y, 1.35 * RADIUS, "");
    pen.fillStyle = pen.strokeStyle = COLOURS[place.state];
    const waits = WAITING.includes(place.state), type = typeOf[number - 1];
    if (waits) {
      pen.beginPath();
      pen.lineWidth = 4;
      pen.arc(x, y, 1.7 * RADIUS, 0, 2 * Math.PI);
      pen.stroke();
    }
    if (type === null) fillPerson(x, y);
    else if (waits) pen.fillRect(x - RADIUS, y - RADIUS, 2 * RADIUS, 2 * RADIUS);
    else fillShape(x, y, RADIUS, CORNERS[type % CORNERS.length]);
    pen.fillStyle = "white";
    pen.font = `bold ${RADIUS + 2}px system-ui, sans-serif`;
    pen.fillText(number, x, y + 1);
  }

  function showStatus(places, crews) {
    const counts = [...data.states, "walking"].map((state) => [state, places.filter((p) => p.state === state).length]);
    byId("status").replaceChildren(...counts.filter(([, count]) => count).flatMap(([state, count]) => {
      const dot = document.createElement("span");
      dot.textContent = WAITING.includes(state) ? "■ " : "● ";
      dot.style.color = COLOURS[state];
      return [dot, `${count} ${state.replace("_", " ")}\u2003`];
    }), crews.length ? `Crew: ${crews.join(", ")}` : "",
    data.types.length ? `\u2003Truck types: ${data.types.map((name, k) => `${GLYPHS[k % GLYPHS.length]} ${name}`).join(", ")}` : "",
    data.on_foot.length ? `\u2003On foot: ${data.on_foot.join(", ")}` : "");
  }

  function draw(time) {
    drawFloor();
    drawWaitingPallets(time);
    const places = data.tracks.map((track) => placeAt(track, time)), standing = new Map();
    places.forEach((place, i) => {
      if (place.state === "driving" && typeOf[i] === null) place.state = "walking";
    });
    // Where crews take turns, those who have gone home are not drawn.
    const here = (place) => !data.crews.length || place.state !== "off_shift";
    let bench = 0;
    places.forEach((place, i) => {
      if (!here(place)) return;
      if (atBench[i]) return drawAtBench(i + 1, place, bench++);
      // Forklifts that stand at one spot are set side by side, just off the lane or, in the middle, along it.
      const still = [...WAITING, ...OFF_DUTY, "idle", "unavailable", "packing"].includes(place.state), spot = `${place.x} ${place.y}`;
      const before = standing.get(spot) || 0, outward = place.y <= 0 ? 1 : place.y >= back - 0.01 ? -1 : 0;
      if (still) standing.set(spot, before + 1);
      const inward = px(place.x) < canvas.width / 2 ? 1 : -1;
      const x = px(place.x) + (still ? inward * (before + !outward) * 2.3 * RADIUS : 0);
      drawForklift(i + 1, place, x, py(place.y) + (still ? outward * 42 : 0), passed(data.carried[i], time) % 2);
    });
    showStatus(places.filter(here), data.crews.filter((crew) => places.some((p, i) => here(p) && crewOf[i] === crew)));
    const clock = new Date(1000 * Math.floor(data.start_s + time)).toISOString().slice(11, 19);
    const day = data.days[Math.min(Math.floor((data.start_s + time) / 86400), data.days.length - 1)];
    byId("clock").textContent = (day ? `${day}, ` : "") + clock;
    return places;
  }

  let frame = null, last = 0;
  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    byId("play").textContent = "Play";
  }
  function advance(now) {
    let time = slider.valueAsNumber + (Math.max(0, now - last) / 1000) * Number(byId("speed").value);
    last = now;
    const places = draw(Math.min(time, data.end_s));
    if (places.every((place) => OFF_DUTY.includes(place.state))) time = Math.max(time, Math.min(...places.map((place) => place.end)));
    slider.value = time;
    if (time >= data.end_s) pause(); else frame = requestAnimationFrame(advance);
  }
  byId("play").addEventListener("click", () => {
    if (frame !== null) return pause();
    if (slider.valueAsNumber >= data.end_s - 0.01) slider.value = 0;
    byId("play").textContent = "Pause";
    last = performance.now();
    frame = requestAnimationFrame(advance);
  });
  slider.addEventListener("input", () => draw(slider.valueAsNumber));
  draw(0);
})();
