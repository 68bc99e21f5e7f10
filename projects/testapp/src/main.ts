// Three programs share this page, so that one server and one build do. The widget loads no Angular.
const query = new URLSearchParams(location.search);
if (query.has('widget')) void import('./widget/widget');
else if (query.has('shop')) void import('./shop/main');
else void import('./angular-app');
