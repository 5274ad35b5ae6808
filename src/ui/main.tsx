import { render } from 'preact';
import { App } from './shell/app.js';
import { applyTheme } from './shell/theme.js';

applyTheme();
render(<App />, document.getElementById('page') ?? document.body);
