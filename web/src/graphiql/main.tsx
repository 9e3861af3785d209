import { mount } from "../shared/mount";

mount(() => <h1>Canis</h1>);
