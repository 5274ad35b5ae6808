import { render } from 'preact';
import { App } from './shell/app.js';
import { takeShortcut } from './shell/shortcuts.js';

document.addEventListener('keydown', takeShortcut);
render(<App />, document.getElementById('page') ?? document.body);
