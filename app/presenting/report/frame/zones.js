// Shows the run card of the zone that is chosen, in the list or on the map.
const { units, zones, first } = JSON.parse(document.getElementById("zone-data").textContent);
const choice = document.getElementById("zone");
const shapes = zones.map(() => []);

function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

function show(row) {
  const zone = zones[row];
  choice.value = row;
  document.getElementById("zone-facts").textContent =
    `${zone.share} of calls; mean response ${zone.mean}`;
  const ranks = zone.card.map((at, rank) => {
    const item = element("li", "");
    const [unit, site] = units[at];
    item.append(element("b", unit), ` ${site} `, element("span", `${zone.minutes[rank].toFixed(1)} minutes`));
    return item;
  });
  const more = zone.length - ranks.length;
  document.getElementById("card").replaceChildren(...ranks, ...(more ? [`and ${more} more`] : []));
  document.querySelectorAll(".chosen").forEach((outline) => outline.remove());
  for (const link of shapes[row]) {
    const outline = link.firstElementChild.cloneNode(true);
    outline.classList.add("chosen");
    link.parentNode.append(outline);
  }
}

zones.forEach((zone, row) => choice.add(new Option(zone.id, row)));
choice.addEventListener("change", () => show(Number(choice.value)));
for (const link of document.querySelectorAll("#map a")) {
  const row = Number(link.href.baseVal.replace("#zone-", ""));
  const tip = document.createElementNS(link.namespaceURI, "title");
  tip.textContent = `${zones[row].id}: ${zones[row].mean}`;
  link.append(tip);
  link.setAttribute("tabindex", "-1");
  shapes[row].push(link);
  link.addEventListener("click", (event) => {
    event.preventDefault();
    show(row);
    document.getElementById("zone-facts").scrollIntoView({ block: "nearest" });
  });
}
document.getElementById("picker").hidden = false;
show(first);
