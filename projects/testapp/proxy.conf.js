// scripts/start.js runs the relay on a free port, and the page reaches it through its own origin.
export default { '/relay': { target: process.env.RELAY_URL, ws: true } };
