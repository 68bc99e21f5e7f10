import { entry } from './entry';

// Four programs share this script, so that one server and one build do. The widget loads no Angular.
entry.url = import.meta.url;
const query = new URLSearchParams(location.search);
if (typeof window === 'undefined') void import('./worker-host');
else if (query.has('widget')) void import('./widget/widget');
else if (query.has('shop')) void import('./shop/main');
else void import('./angular-app');
