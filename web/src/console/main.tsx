import { mount } from "../shared/mount";
import { Session } from "./session/session";
import { Shell } from "./shell/shell";
import { applyTheme, storedTheme } from "./shell/theme";
import "./style/base.css";
import "./style/controls.css";
import "./style/layout.css";
import "./style/content.css";
import "./style/permissions.css";
import "./style/chain.css";

applyTheme(storedTheme());
mount((settings) => <Session settings={settings}>{(signOut) => <Shell signOut={signOut} />}</Session>);
