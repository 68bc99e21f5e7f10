// A broadcast loop, with no checks and no limits. It knows just enough of the relay's frames for the
// real peers to use it. Any other frame goes to every other socket as it is.
import { WebSocketServer } from 'ws';

const server = new WebSocketServer({
  host: '127.0.0.1',
  port: Number(process.argv[2]),
  backlog: 4096,
});
const sockets = [];
let host;

function route(sender, id, data) {
  const end = data.indexOf('\n');
  const { op, role, to } = JSON.parse(end < 0 ? data : data.subarray(0, end));
  if (op === 'join' && role === 'host') host = sender;
  if (op === 'join') return [[sender], '{"op":"welcome","maxFrameBytes":1e9}'];
  if (op === 'ping') return [[sender], '{"op":"pong"}'];
  const frame = op
    ? Buffer.concat([Buffer.from(`{"op":"message","from":"${id}"}`), data.subarray(end)])
    : data;
  if (op && sender !== host) return [host ? [host] : [], frame];
  return [to?.map((index) => sockets[index]) ?? sockets.filter((one) => one !== sender), frame];
}

server.on('listening', () => console.log('listening'));
server.on('connection', (sender) => {
  const id = sockets.push(sender) - 1;
  sender.on('message', (data) => {
    const [addressees, frame] = route(sender, id, data);
    for (const socket of addressees) socket.send(frame, { binary: false });
  });
});
