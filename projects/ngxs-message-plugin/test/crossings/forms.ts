import { areUnique } from './helpers';
import type { Shape } from './shape';

interface Address {
  name: string;
  country: string;
  region: string | null;
  phones: { label: string; number: string }[];
}

interface AddressForm {
  model: Address;
  dirty: boolean;
  errors: Record<string, string>;
}

const REGIONS: Record<string, string[]> = { US: ['NY', 'TX'], CA: ['ON', 'QC'] };

const SAVED_ADDRESS: Address = {
  name: 'Ada',
  country: 'US',
  region: 'NY',
  phones: [
    { label: 'home', number: '111' },
    { label: 'work', number: '222' },
  ],
};

function edit(form: AddressForm, patch: Partial<Address>): AddressForm {
  const model = { ...form.model, ...patch };
  return { model, dirty: true, errors: model.name ? {} : { name: 'required' } };
}

const addressForm: Shape<AddressForm> = {
  name: 'form',
  initial: { model: SAVED_ADDRESS, dirty: false, errors: {} },
  handlers: {
    typeName: (s) => edit(s, { name: 'Ada King' }),
    clearName: (s) => edit(s, { name: '' }),
    pickCountry: (s) => edit(s, { country: 'CA', region: null }),
    pickRegion: (s) => edit(s, { region: REGIONS[s.model.country][1] }),
    addPhone: (s) => edit(s, { phones: [...s.model.phones, { label: 'mobile', number: '333' }] }),
    removeHomePhone: (s) => edit(s, { phones: s.model.phones.filter((p) => p.label !== 'home') }),
    editWorkPhone: (s) =>
      edit(s, {
        phones: s.model.phones.map((p) => (p.label === 'work' ? { ...p, number: '229' } : p)),
      }),
    loadAnother: () => ({
      model: { name: 'Olu', country: 'CA', region: 'ON', phones: [] },
      dirty: false,
      errors: {},
    }),
  },
  invariants: {
    'the region is in the country': ({ model }) =>
      model.region === null || REGIONS[model.country].includes(model.region),
    'only an empty name has an error': (s) => (s.model.name === '') === 'name' in s.errors,
    'a label has one phone': (s) => areUnique(s.model.phones.map((phone) => phone.label)),
  },
};

interface Settings {
  theme: string;
  locale: { language: string; dateFormat: string };
  alerts: { email: boolean; push: boolean };
  pinnedPages: string[];
}

const DATE_FORMATS: Record<string, string> = { en: 'M/d/y', de: 'd.M.y', ja: 'y/M/d' };

const setLanguage = (language: string) => (s: Settings) => ({
  ...s,
  locale: { language, dateFormat: DATE_FORMATS[language] },
});

const pin = (path: string) => (s: Settings) => ({
  ...s,
  pinnedPages: [...new Set([...s.pinnedPages, path])],
});

const settings: Shape<Settings> = {
  name: 'settings',
  initial: {
    theme: 'light',
    locale: { language: 'en', dateFormat: 'M/d/y' },
    alerts: { email: true, push: false },
    pinnedPages: ['/inbox'],
  },
  handlers: {
    darkTheme: (s) => ({ ...s, theme: 'dark' }),
    german: setLanguage('de'),
    japanese: setLanguage('ja'),
    togglePush: (s) => ({ ...s, alerts: { ...s.alerts, push: !s.alerts.push } }),
    muteAll: (s) => ({ ...s, alerts: { email: false, push: false } }),
    pinReports: pin('/reports'),
    pinTeamAndReports: [pin('/team'), pin('/reports')],
    unpinInbox: (s) => ({ ...s, pinnedPages: s.pinnedPages.filter((path) => path !== '/inbox') }),
  },
  invariants: {
    'the date format is that of the language': ({ locale }) =>
      locale.dateFormat === DATE_FORMATS[locale.language],
    'no page is pinned twice': (s) => areUnique(s.pinnedPages),
  },
};

interface ReportFilter {
  range: [from: string, to: string];
  price: [min: number, max: number];
  center: [latitude: number, longitude: number];
}

const CITIES: Record<string, [number, number]> = {
  oslo: [59.9, 10.8],
  lima: [-12, -77],
  pune: [18.5, 73.9],
};

const ranges: Shape<ReportFilter> = {
  name: 'ranges and tuples',
  initial: { range: ['2024-03-01', '2024-03-31'], price: [0, 100], center: CITIES['oslo'] },
  handlers: {
    pickJanuary: (s) => ({ ...s, range: ['2024-01-01', '2024-01-31'] }),
    pickFirstQuarter: (s) => ({ ...s, range: ['2024-01-01', '2024-03-31'] }),
    extendToJune: (s) => ({ ...s, range: [s.range[0], '2024-06-30'] }),
    raiseMinimum: (s) => ({ ...s, price: [Math.min(20, s.price[1]), s.price[1]] }),
    lowerMaximum: (s) => ({ ...s, price: [s.price[0], Math.max(60, s.price[0])] }),
    pickPremium: (s) => ({ ...s, price: [100, 500] }),
    flyToLima: (s) => ({ ...s, center: CITIES['lima'] }),
    flyToPune: (s) => ({ ...s, center: CITIES['pune'] }),
  },
  invariants: {
    'a range is two values in order': (s) =>
      [s.range, s.price].every((range) => range.length === 2 && range[0] <= range[1]),
    'the center is a city': (s) =>
      Object.values(CITIES).some((city) => city.join() === s.center.join()),
  },
};

export const formShapes: Shape[] = [addressForm, settings, ranges];
