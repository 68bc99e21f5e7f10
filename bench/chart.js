const SERIES = {
  plugin: ['ngxs-message-plugin', '#0969da', 6.5],
  jsondiffpatch: ['jsondiffpatch', '#cf222e', 4],
  'fast-json-patch': ['fast-json-patch', '#bf8700', 4],
  'webext-redux': ['webext-redux', '#8250df', 4],
  floor: ['floor', '#8c959f', 4],
};
const [LEFT, WIDTH, TOP, ROW] = [190, 640, 74, 28];
const [LOWEST, HIGHEST] = [-3, 3];

const xOf = (speed) => {
  const power = Math.min(Math.max(Math.log10(speed), LOWEST), HIGHEST);
  return (LEFT + (WIDTH * (power - LOWEST)) / (HIGHEST - LOWEST)).toFixed(1);
};
const dot = (x, y, [, color, radius]) =>
  `<circle cx="${x}" cy="${y}" r="${radius}" fill="${color}" opacity=".9"/>`;

/** A dot for each contender on each change, by its speed relative to posting the whole state. */
export function drawChart(rows) {
  const bottom = TOP + rows.length * ROW - ROW / 2;
  const legend = Object.values(SERIES).map((series, index) => {
    const x = LEFT + [0, 170, 290, 420, 540][index];
    return `${dot(x, 44, series)}<text x="${x + 11}" y="48">${series[0]}</text>`;
  });
  const axis = Array.from({ length: HIGHEST - LOWEST + 1 }, (_, step) => {
    const speed = Number(`1e${LOWEST + step}`);
    const x = xOf(speed);
    return `<path d="M${x} ${TOP - ROW / 2}V${bottom}" stroke="${speed === 1 ? '#1f2328' : '#d8dee4'}"/><text x="${x}" y="${bottom + 18}" text-anchor="middle">${speed}×</text>`;
  });
  const lines = rows.map(({ change, speeds }, index) => {
    const y = TOP + index * ROW;
    const dots = Object.entries(SERIES).flatMap(([name, series]) =>
      speeds[name] ? dot(xOf(speeds[name]), y, series) : [],
    );
    return `<text x="${LEFT - 14}" y="${y + 4}" text-anchor="end">${change}</text><path d="M${LEFT} ${y}h${WIDTH}" stroke="#eef1f4"/>${dots.join('')}`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${LEFT + WIDTH + 36} ${bottom + 32}" font-family="sans-serif" font-size="12" fill="#1f2328">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="${LEFT - 6}" y="22" font-weight="bold">Speed relative to posting the whole state, 10,000 rows (right is faster)</text>`,
    ...legend,
    ...axis,
    ...lines,
    '</svg>\n',
  ].join('\n');
}
