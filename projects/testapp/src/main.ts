// Two programs share this page, so that one server and one build do. The widget loads no Angular.
void (new URLSearchParams(location.search).has('widget')
  ? import('./widget/widget')
  : import('./angular-app'));
