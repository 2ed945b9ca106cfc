// Draws zones, roads and sites on a NiceGUI Leaflet map. Names go in as text, never as markup.

function asText(words, className = "") {
  return Object.assign(document.createElement("span"), { textContent: words, className });
}

function drawGround(id, ground) {
  const view = getElement(id), map = view.map, renderer = L.canvas();
  view.zones = ground.shapes.map((rings, zone) =>
    L.polygon(rings, { renderer, color: "#fff", weight: 0.6, fillOpacity: 1 })
      .on("click", (event) => emitEvent("map", { zone, point: Object.values(event.latlng) }))
      .bindTooltip(() => asText(view.tips[zone]), { sticky: true })
      .addTo(map),
  );
  L.polyline(ground.roads, { renderer, color: "#1c2733", opacity: 0.3, weight: 0.6, interactive: false }).addTo(map);
  view.sites = L.layerGroup().addTo(map);
  if (ground.inKm) L.control.scale({ imperial: false }).addTo(map);
  new ResizeObserver(() => map.invalidateSize().fitBounds(ground.bounds, { animate: false })).observe(view.$el);
}

function drawPlan(id, plan) {
  const view = getElement(id), map = view.map;
  view.tips = plan.tips;
  view.zones.forEach((shape, zone) => shape.setStyle({ fillColor: plan.colours[zone] }));
  view.sites.clearLayers();
  plan.sites.forEach((site, at) => {
    const html = asText(site.mark, `pin ${site.kind}`);
    if (site.isNamed) html.append(asText(site.name, "name"));
    const marker = L.marker(site.point, {
      icon: L.divIcon({ html, className: "", iconSize: [24, 24] }),
      title: site.tip,
      draggable: site.kind === "used",
      zIndexOffset: 1000 * (site.kind !== "empty") + 2000 * site.isNamed,
    }).addTo(view.sites);
    marker.getElement().setAttribute("aria-label", site.tip);
    marker.on("click", () => emitEvent("map", { site: at }));
    marker.on("keypress", (event) => event.originalEvent.key === "Enter" && marker.fire("click"));
    marker.on("dragend", () => {
      const drop = map.latLngToContainerPoint(marker.getLatLng());
      const gaps = plan.sites.map((other) => drop.distanceTo(map.latLngToContainerPoint(other.point)));
      const to = gaps.reduce((best, gap, other) => (gap < gaps[best] ? other : best), at);
      marker.setLatLng(site.point);
      if (to !== at && gaps[to] < 60) emitEvent("map", { site: at, to });
    });
  });
}
