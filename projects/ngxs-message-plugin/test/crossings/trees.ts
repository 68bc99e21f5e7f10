import { areUnique, idsOf, patchRow, withoutRow } from './helpers';
import type { Shape } from './shape';

interface Page {
  id: string;
  title: string;
  children: Page[];
}

function page(id: string, ...children: Page[]): Page {
  return { id, title: id.toUpperCase(), children };
}

function flatten(root: Page): Page[] {
  return [root, ...root.children.flatMap(flatten)];
}

function findPage(root: Page, id: string): Page | undefined {
  return flatten(root).find((other) => other.id === id);
}

function updatePage(root: Page, id: string, update: (page: Page) => Page): Page {
  if (root.id === id) return update(root);
  return { ...root, children: root.children.map((child) => updatePage(child, id, update)) };
}

function removePage(root: Page, id: string): Page {
  return { ...root, children: withoutRow(root.children, id).map((child) => removePage(child, id)) };
}

function appendPage(root: Page, parentId: string, child: Page): Page {
  return updatePage(root, parentId, (parent) => ({
    ...parent,
    children: [...parent.children, child],
  }));
}

const movePage = (id: string, parentId: string) => (root: Page) => {
  const moved = findPage(root, id);
  const rest = removePage(root, id);
  return moved && findPage(rest, parentId) ? appendPage(rest, parentId, moved) : root;
};

const nestedTree: Shape<Page> = {
  name: 'nested tree',
  initial: page(
    'home',
    page('guide', page('install'), page('usage')),
    page('api', page('config')),
    page('faq'),
  ),
  handlers: {
    moveInstallToApi: movePage('install', 'api'),
    moveInstallToTop: movePage('install', 'home'),
    moveGuideIntoApi: movePage('guide', 'api'),
    moveApiIntoGuide: movePage('api', 'guide'),
    renameInstall: (root) => updatePage(root, 'install', (old) => ({ ...old, title: 'Set-up' })),
    addToGuide: (root) => appendPage(root, 'guide', page('upgrade')),
    deleteInstall: (root) => removePage(root, 'install'),
    deleteFaq: (root) => removePage(root, 'faq'),
  },
  invariants: {
    'no page appears twice': (root) => areUnique(idsOf(flatten(root))),
    'a page that nobody deleted is in the tree': (root) =>
      ['guide', 'usage', 'api', 'config'].every((id) => findPage(root, id)),
  },
};

interface Category {
  id: number;
  parentId: number | null;
  name: string;
}

/** The ids from a category up to the top. The walk stops at a missing parent, or at a cycle. */
function ancestryOf(categories: Category[], id: number): number[] {
  const ancestry: number[] = [];
  let current = categories.find((category) => category.id === id);
  while (current && !ancestry.includes(current.id)) {
    ancestry.push(current.id);
    const { parentId } = current;
    current = categories.find((category) => category.id === parentId);
  }
  return ancestry;
}

const reparent = (id: number, parentId: number) => (categories: Category[]) => {
  const ancestry = ancestryOf(categories, parentId);
  const isAllowed = ancestry.length > 0 && !ancestry.includes(id);
  return isAllowed ? patchRow(categories, id, { parentId }) : categories;
};

const addCategory = (category: Category) => (categories: Category[]) =>
  categories.some(({ id }) => id === category.parentId) ? [...categories, category] : categories;

const flatTree: Shape<Category[]> = {
  name: 'tree by parent id',
  initial: [
    { id: 1, parentId: null, name: 'Home' },
    { id: 2, parentId: null, name: 'Garden' },
    { id: 3, parentId: 1, name: 'Lamps' },
    { id: 4, parentId: 2, name: 'Tools' },
  ],
  handlers: {
    moveLampsToGarden: reparent(3, 2),
    moveGardenIntoHome: reparent(2, 1),
    moveHomeIntoGarden: reparent(1, 2),
    addToHome: addCategory({ id: 5, parentId: 1, name: 'Rugs' }),
    addToTools: addCategory({ id: 6, parentId: 4, name: 'Spades' }),
    renameTools: (categories) => patchRow(categories, 4, { name: 'Hand tools' }),
    deleteTools: (categories) =>
      categories.filter(({ id }) => !ancestryOf(categories, id).includes(4)),
  },
  invariants: {
    'no category appears twice': (categories) => areUnique(idsOf(categories)),
    'every category leads up to the top': (categories) => {
      const topIds = idsOf(categories.filter(({ parentId }) => parentId === null));
      return categories.every(({ id }) =>
        ancestryOf(categories, id).some((ancestor) => topIds.includes(ancestor)),
      );
    },
  },
};

export const treeShapes: Shape[] = [nestedTree, flatTree];
