// Each station's sky: north is up, east is to the right, and the zenith is in the middle.

const COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];
const STILL_DEG = 3; // a track shorter than this would not show as a line

function skyTrace(track) {
  const craft = byNumber.get(track.spacecraft);
  const { azimuths, elevations } = track;
  const extent = (values) => Math.max(...values) - Math.min(...values);
  const isStill = extent(azimuths) < STILL_DEG && extent(elevations) < STILL_DEG;
  return {
    type: "scatterpolar",
    mode: isStill ? "markers" : "lines",
    theta: azimuths,
    r: elevations.map((elevation) => 90 - elevation),
    line: { color: craft.color, width: 1.1 },
    marker: { color: craft.color, size: 8 },
    opacity: isStill ? 1 : 0.7,
    hoverinfo: "text",
    text: `${plain(craft.name)}: up to ${fixed(track.max_elevation_deg, 1)}°<br>${utc(track.aos_s)} for ${duration(track.duration_s)}`,
    meta: track.aos_s,
  };
}

function drawSky(card, station, tracks) {
  const lowest = Math.min(0, ...station.horizon);
  const mask = {
    type: "scatterpolar",
    mode: "lines",
    theta: [...station.azimuths, ...[...station.azimuths].reverse()],
    r: [...station.horizon.map((elevation) => 90 - elevation), ...station.horizon.map(() => 90 - lowest)],
    fill: "toself",
    fillcolor: "#8593a866",
    line: { width: 0 },
    hoverinfo: "skip",
  };
  const lines = { gridcolor: "#dde3eb", linecolor: PALE, ticks: "" };
  const node = addPlot(card, 290);
  plot(node, [mask, ...tracks.map(skyTrace)], {
    margin: { l: 24, r: 24, t: 22, b: 22 },
    dragmode: false,
    polar: {
      angularaxis: { ...lines, direction: "clockwise", rotation: 90, tickvals: COMPASS.map((_, k) => 45 * k), ticktext: COMPASS },
      radialaxis: { ...lines, range: [0, 90 - lowest], tickvals: [30, 60], ticktext: ["60°", "30°"], showline: false },
    },
  });
  node.on("plotly_click", ({ points }) => setTime(points[0].data.meta));
}

function showSky(section) {
  if (!content.sky.length) return false;
  section.append(about("Passes in azimuth and elevation. The gray rim is hidden by the mask or the least elevation."));
  if (detailed.length <= FEW) section.append(legend(detailed.map((craft) => [craft.color, craft.name])));
  const cards = add(section, element("div", { class: "cards small" }));
  const titled = content.sky.map(({ station, passes, tracks }) => {
    const count = counted(passes, "pass", "passes");
    return addCard(cards, stations[station].name, tracks.length < passes ? `${tracks.length} of ${count}` : count);
  });
  content.sky.forEach(({ station, tracks }, k) => drawSky(titled[k], stations[station], tracks));
}
