// Draws zones, roads and sites on a NiceGUI Leaflet map. Names go in as text, never as markup.

function asText(words, className = "") {
  return Object.assign(document.createElement("span"), { textContent: words, className });
}

function drawGround(id, ground) {
  const view = getElement(id), map = view.map, renderer = L.canvas();
  view.tips = [];
  view.zones = ground.shapes.map((rings, zone) =>
    L.polygon(rings, { renderer, color: "#fff", weight: 0.6, fillColor: "#e2e7ec", fillOpacity: 1 })
      .on("click", (event) => emitEvent("map", { zone, point: Object.values(event.latlng) }))
      .bindTooltip(() => asText(view.tips[zone]), { sticky: true })
      .addTo(map),
  );
  view.roads = L.polyline(ground.roads, { renderer, color: "#1c2733", opacity: 0.3, weight: 0.6, interactive: false }).addTo(map);
  for (const area of ground.areas) {
    const icon = L.divIcon({ html: asText(area.name, `name ${area.kind}`), className: "", iconSize: [0, 0] });
    L.marker(area.point, { icon, interactive: false, keyboard: false, zIndexOffset: area.kind === "area" ? -1000 : 4000 }).addTo(map);
  }
  view.sites = L.layerGroup().addTo(map);
  if (ground.inKm) L.control.scale({ imperial: false }).addTo(map);
  map.on("zoomend", () => thinNames(view));
  new ResizeObserver(() => map.invalidateSize().fitBounds(ground.bounds, { animate: false })).observe(view.$el);
}

function drawStreets(id, url) {
  const view = getElement(id);
  view.streets?.remove();
  // OpenStreetMap's servers ask for a referrer. The origin has no token in it.
  view.streets = url ? L.tileLayer(url, { maxZoom: 18, referrerPolicy: "origin" }).addTo(view.map) : null;
  view.zones.forEach((shape) => shape.setStyle({ fillOpacity: url ? 0.55 : 1 }));
  view.roads.setStyle({ opacity: url ? 0 : 0.3 });
}

function drawZones(id, { colours, tips }) {
  const view = getElement(id);
  view.tips = tips;
  view.zones.forEach((shape, zone) => shape.setStyle({ fillColor: colours[zone] }));
}

function drawPins(id, pins) {
  const view = getElement(id), map = view.map, sites = pins.filter((pin) => "site" in pin);
  view.sites.clearLayers();
  for (const pin of pins) {
    const html = asText(pin.mark, `pin ${pin.kind}`);
    if (pin.name) html.append(asText(pin.name, "name"));
    const marker = L.marker(pin.point, {
      icon: L.divIcon({ html, className: "", iconSize: [24, 24] }),
      title: pin.tip,
      draggable: "site" in pin && pin.kind === "used",
      zIndexOffset: { candidate: 3000, empty: 0, hospital: 1000 }[pin.kind] ?? 2000,
    }).addTo(view.sites);
    marker.getElement().setAttribute("aria-label", pin.tip);
    if (!("site" in pin)) continue;
    marker.on("click", () => emitEvent("map", { site: pin.site }));
    marker.on("keypress", (event) => event.originalEvent.key === "Enter" && marker.fire("click"));
    marker.on("dragend", () => {
      const drop = map.latLngToContainerPoint(marker.getLatLng());
      const gaps = sites.map((other) => drop.distanceTo(map.latLngToContainerPoint(other.point)));
      const to = gaps.reduce((best, gap, other) => (gap < gaps[best] ? other : best), pin.site);
      marker.setLatLng(pin.point);
      if (to !== pin.site && gaps[to] < 60) emitEvent("map", { site: pin.site, to });
    });
  }
  thinNames(view);
}

// Shifts or hides each name that would cover a pin or a more useful name. Zooming in brings it back.
function thinNames(view) {
  const all = (selector) => [...view.$el.querySelectorAll(selector)];
  const names = [".marked, .candidate .name", ".pin:not(.empty, .hospital, .candidate) .name", ".hospital .name", ".empty .name", ".area:not(.marked)"].flatMap(all);
  names.forEach((name) => (name.style.translate = ""));
  const taken = all(".pin").map((pin) => pin.getBoundingClientRect());
  const boxes = names.map((name) => name.getBoundingClientRect());
  names.forEach((name, at) => {
    const { x, y, width, height } = boxes[at], shifts = name.matches(".marked") ? [0, -22, 22, -38, 38] : name.matches(".area") ? [0, -22, 22] : [0, -40];
    const box = shifts.map((down) => new DOMRect(x, y + down, width, height)).find((box) => taken.every((other) =>
      box.right <= other.left + 2 || box.left >= other.right - 2 || box.bottom <= other.top + 2 || box.top >= other.bottom - 2));
    const isTwin = name.matches(".area") && all(".candidate .name").some((other) => other.textContent === name.textContent);
    name.style.visibility = (box && !isTwin) || name.matches(".marked, .candidate *") ? "visible" : "hidden";
    if (!box || isTwin) return;
    name.style.translate = `0 ${box.y - y}px`;
    taken.push(box);
  });
}
