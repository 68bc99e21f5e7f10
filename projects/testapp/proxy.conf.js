// scripts/start.js runs these on free ports, and the page reaches them through its own origin.
export default {
  '/relay': { target: process.env.RELAY_URL, ws: true },
  '/api': { target: process.env.API_URL },
};
