/**
 * Finds a key that one object has twice, of which `JSON.parse` would keep the last in silence.
 *
 * @param json text that `JSON.parse` has accepted
 */
export function findDuplicateKey(json: string): { key: string; offset: number } | undefined {
  const openObjects: Set<string>[] = [];
  const tokens = /[{}":]/g;
  let stringStart = 0;
  let stringEnd = 0;
  for (let token = tokens.exec(json); token; token = tokens.exec(json)) {
    if (token[0] === '{') {
      openObjects.push(new Set());
    } else if (token[0] === '}') {
      openObjects.pop();
    } else if (token[0] === '"') {
      stringStart = token.index;
      stringEnd = endOfString(json, stringStart);
      tokens.lastIndex = stringEnd;
    } else {
      // The string before a colon is a key.
      const key = JSON.parse(json.slice(stringStart, stringEnd)) as string;
      const keys = openObjects[openObjects.length - 1];
      if (keys.has(key)) return { key, offset: stringStart };
      keys.add(key);
    }
  }
  return undefined;
}

function endOfString(json: string, start: number): number {
  let offset = start + 1;
  while (json[offset] !== '"') offset += json[offset] === '\\' ? 2 : 1;
  return offset + 1;
}
