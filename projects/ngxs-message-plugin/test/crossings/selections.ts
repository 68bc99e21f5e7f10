import { areUnique, idsOf, patchRow, withoutRow } from './helpers';
import type { Shape } from './shape';

interface Gallery {
  photos: { id: number; caption: string }[];
  selectedIds: number[];
}

const select = (id: number) => (s: Gallery) =>
  idsOf(s.photos).includes(id) && !s.selectedIds.includes(id)
    ? { ...s, selectedIds: [...s.selectedIds, id] }
    : s;

const selectNone = (s: Gallery): Gallery => ({ ...s, selectedIds: [] });

const gallery: Shape<Gallery> = {
  name: 'multiple selection',
  initial: {
    photos: [
      { id: 1, caption: 'Beach' },
      { id: 2, caption: 'Forest' },
      { id: 3, caption: 'City' },
    ],
    selectedIds: [1],
  },
  handlers: {
    selectAlso: select(2),
    selectOnly: [selectNone, select(3)],
    selectAll: (s) => ({ ...s, selectedIds: idsOf(s.photos) }),
    selectNone,
    deleteSelected: (s) => ({
      photos: s.photos.filter(({ id }) => !s.selectedIds.includes(id)),
      selectedIds: [],
    }),
    deleteOne: (s) => ({
      photos: withoutRow(s.photos, 2),
      selectedIds: s.selectedIds.filter((id) => id !== 2),
    }),
    upload: (s) => ({ ...s, photos: [...s.photos, { id: 4, caption: 'Lake' }] }),
    caption: (s) => ({ ...s, photos: patchRow(s.photos, 1, { caption: 'Dunes' }) }),
  },
  invariants: {
    'every selected photo exists': (s) => s.selectedIds.every((id) => idsOf(s.photos).includes(id)),
    'no photo is selected twice': (s) => areUnique(s.selectedIds),
  },
};

interface Editor {
  tabs: { path: string; unsaved: boolean }[];
  activePath: string | null;
}

const pathsOf = (s: Editor) => s.tabs.map((tab) => tab.path);

const open = (path: string) => (s: Editor) => ({
  tabs: pathsOf(s).includes(path) ? s.tabs : [...s.tabs, { path, unsaved: false }],
  activePath: path,
});

const close = (path: string) => (s: Editor) => {
  const tabs = s.tabs.filter((tab) => tab.path !== path);
  return { tabs, activePath: s.activePath === path ? (tabs[0]?.path ?? null) : s.activePath };
};

const typeInActiveTab = (s: Editor) => ({
  ...s,
  tabs: s.tabs.map((tab) => (tab.path === s.activePath ? { ...tab, unsaved: true } : tab)),
});

const editorTabs: Shape<Editor> = {
  name: 'open tabs',
  initial: {
    tabs: [
      { path: 'a.ts', unsaved: false },
      { path: 'b.ts', unsaved: false },
      { path: 'c.ts', unsaved: true },
    ],
    activePath: 'a.ts',
  },
  handlers: {
    openD: open('d.ts'),
    openDAndType: [open('d.ts'), typeInActiveTab],
    openE: open('e.ts'),
    activateC: open('c.ts'),
    closeA: close('a.ts'),
    closeC: close('c.ts'),
    type: typeInActiveTab,
  },
  invariants: {
    'a file has one tab': (s) => areUnique(pathsOf(s)),
    'the active tab is open': (s) => s.activePath === null || pathsOf(s).includes(s.activePath),
  },
};

export const selectionShapes: Shape[] = [gallery, editorTabs];
