"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("replay-data").textContent);
  const canvas = byId("floor"), pen = canvas.getContext("2d"), slider = byId("time");
  const COLOURS = {
    driving: "#0072B2", picking: "#009E73", lifting: "#56B4E9", unloading: "#E69F00",
    blocked: "#D55E00", queueing: "#CC79A7", idle: "#777777", on_break: "#bbbbbb", off_shift: "#bbbbbb",
    entering: "#332288", unavailable: "#444444", handling: "#a6611a",
  };
  const WAITING = ["blocked", "queueing"], OFF_DUTY = ["on_break", "off_shift"];
  const crewOf = data.staffing.flatMap((count, crew) => Array(count).fill(data.crews[crew]));
  const typeOf = data.staffing.flatMap((count, crew) => Array(count).fill(data.type_of[crew]));
  // Each type of truck has a shape of its own: so many corners, with none for a circle.
  const CORNERS = [0, 3, 5, 4, 6], GLYPHS = ["●", "▲", "⬟", "◆", "⬢"];
  const STATION = "#7b3294", PALLET = "#dfb36a", PALLET_EDGE = "#6b3f10";
  const RADIUS = data.tracks.length > 20 || data.aisles.length > 40 ? 13 : 19;

  const [depotX, depotY] = data.depot, [left, , right, back] = data.extent;
  const px = (x) => ((x - left) / (right - left)) * canvas.width;
  const py = (y) => 110 + ((back - y) / (back - depotY)) * (canvas.height - 220);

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

  function drawFloor() {
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.font = "22px system-ui, sans-serif";
    pen.fillStyle = "#e3e3e3";
    for (const [x0, y0, x1, y1] of data.racks) pen.fillRect(px(x0), py(y1), px(x1) - px(x0), py(y0) - py(y1));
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
      pen.fillText(name, middle, 24);
      pen.fillRect(px(x) - 1, 40, 2, 12);
      free = middle + 0.4 * room;
    });
    pen.fillRect(px(depotX) - 12, py(depotY) - 12, 24, 24);
    const labels = [];
    [["depot", depotX, depotY], ...data.stations].forEach(([name, x, y], k) => {
      pen.fillStyle = k ? STATION : "#55606b";
      if (k) fillShape(px(x), py(y), 14, 4);
      // A label takes the first of two rows in which it has room, and is otherwise left out.
      const half = pen.measureText(name).width / 2 + 5, middle = Math.min(Math.max(px(x), half), canvas.width - half);
      const rows = y <= 0 ? [canvas.height - 14, canvas.height - 38] : [py(y) - 28, py(y) + 28];
      const row = rows.find((at) => labels.every((l) => l.row !== at || Math.abs(l.middle - middle) > l.half + half));
      if (row === undefined) return;
      labels.push({ row, middle, half });
      pen.fillText(name, middle, row);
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

  function drawForklift(number, place, x, y, loaded) {
    if (loaded) drawPallet(x, y, 1.35 * RADIUS, "");
    pen.fillStyle = pen.strokeStyle = COLOURS[place.state];
    pen.beginPath();
    if (WAITING.includes(place.state)) {
      pen.lineWidth = 4;
      pen.arc(x, y, 1.7 * RADIUS, 0, 2 * Math.PI);
      pen.stroke();
      pen.fillRect(x - RADIUS, y - RADIUS, 2 * RADIUS, 2 * RADIUS);
    } else {
      fillShape(x, y, RADIUS, CORNERS[typeOf[number - 1] % CORNERS.length]);
    }
    pen.fillStyle = "white";
    pen.font = `bold ${RADIUS + 2}px system-ui, sans-serif`;
    pen.fillText(number, x, y + 1);
  }

  function showStatus(places, crews) {
    const counts = data.states.map((state) => [state, places.filter((p) => p.state === state).length]);
    byId("status").replaceChildren(...counts.filter(([, count]) => count).flatMap(([state, count]) => {
      const dot = document.createElement("span");
      dot.textContent = WAITING.includes(state) ? "■ " : "● ";
      dot.style.color = COLOURS[state];
      return [dot, `${count} ${state.replace("_", " ")}\u2003`];
    }), crews.length ? `Crew: ${crews.join(", ")}` : "",
    data.types.length ? `\u2003Truck types: ${data.types.map((name, k) => `${GLYPHS[k % GLYPHS.length]} ${name}`).join(", ")}` : "");
  }

  function draw(time) {
    drawFloor();
    drawWaitingPallets(time);
    const places = data.tracks.map((track) => placeAt(track, time)), standing = new Map();
    // Where crews take turns, those who have gone home are not drawn.
    const here = (place) => !data.crews.length || place.state !== "off_shift";
    places.forEach((place, i) => {
      if (!here(place)) return;
      // Forklifts that stand at one spot are set side by side, just off the lane or, in the middle, along it.
      const still = [...WAITING, ...OFF_DUTY, "idle", "unavailable"].includes(place.state), spot = `${place.x} ${place.y}`;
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
