// A child with no framework. An Angular app would give the same transport to withNgxsChild().
import { createClient } from 'ngxs-message-plugin/client';
import { webSocketTransport } from 'ngxs-message-plugin/websocket';
import { AddItem, type Item, RemoveItem } from './actions';

const room = new URLSearchParams(location.search).get('room') || 'home';
const client = createClient<{ list: Item[] }>({
  messageHandler: webSocketTransport({ url: `ws://${location.host}`, room }),
});

const input = document.querySelector('input')!;
const problem = document.querySelector('[role=alert]')!;

function dispatch(action: object): void {
  problem.textContent = '';
  client.dispatch(action).catch((error: Error) => (problem.textContent = error.message));
}

function rowOf({ id, text }: Item): HTMLElement {
  const button = document.createElement('button');
  button.textContent = 'Remove';
  button.ariaLabel = `Remove ${text}`;
  button.onclick = () => dispatch(new RemoveItem(id));
  const row = document.createElement('li');
  row.append(text, button);
  return row;
}

function render(): void {
  const items = client.getSnapshot()?.list ?? [];
  document.querySelector('ul')!.replaceChildren(...items.map(rowOf));
  document.querySelector('[role=status]')!.textContent = `Room "${room}": ${client.status}`;
}

document.querySelector('form')!.onsubmit = (event) => {
  event.preventDefault();
  dispatch(new AddItem(input.value));
  input.value = '';
};
client.subscribe(render);
render();
