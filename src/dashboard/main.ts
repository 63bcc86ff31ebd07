import { App } from './app.js';
import './styles/theme.css';
import './styles/base.css';
import './styles/layout.css';
import './styles/status.css';
import './styles/plots.css';
import './styles/payload.css';
import './styles/pointing.css';
import './styles/pictures.css';
import './styles/sky.css';

new App().start();
