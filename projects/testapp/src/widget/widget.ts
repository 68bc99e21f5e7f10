import { createClient } from 'ngxs-message-plugin/client';
import { messageHandler } from '../transport';
import type { Market } from '../state/market.state';

const client = createClient<{ market: Market; note: string }>({ messageHandler });

document.body.innerHTML = `
  <form class="widget">
    <strong aria-label="Quote"></strong>
    <output aria-label="Pinned note" class="muted"></output>
    <input aria-label="Note" placeholder="A note for every window" />
    <button>Pin</button>
  </form>`;
const [form] = document.forms;
const [quote, note, input] = form.children as unknown as [
  HTMLElement,
  HTMLElement,
  HTMLInputElement,
];

client.subscribe(() => {
  const state = client.getSnapshot();
  const selected = state?.market.instruments[state.market.selectedId];
  quote.textContent =
    selected && client.status === 'synced'
      ? `${selected.symbol} ${selected.price.toFixed(2)}`
      : client.status;
  note.textContent = state?.note ?? '';
});

form.addEventListener('submit', (event) => {
  event.preventDefault();
  client.dispatch({ type: '[Note] Pin', text: input.value }).then(
    () => form.reset(),
    (error: Error) => (note.textContent = error.message),
  );
});
