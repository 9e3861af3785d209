import { Menu } from "lucide-react";
import { useRef, useState } from "react";
import { Button } from "react-aria-components";
import { select, useData } from "../data/api";
import { useViewer } from "../data/canis";
import { Catalogue, CatalogueContext, useCatalogue } from "../data/catalogue";
import { DraftScope, useDraftScope } from "../data/drafts";
import { ScopeContext, type Scope } from "../data/scope";
import { hrefOf, useRoute, viewOf } from "../route";
import { Brand, Doorway } from "../session/sign-in";
import { ViewingBanner } from "../session/viewing";
import { useKeptFocus } from "../ui/focus";
import { Notices } from "../ui/notices";
import { Page } from "../ui/page";
import { Await } from "../ui/states";
import { AccountMenu, ProfileSwitcher } from "./account-menus";
import { ScopeSwitcher } from "./scope-switcher";
import { useChosenScope } from "./use-chosen-scope";
import { sections } from "./views";

export function Shell({ signOut }: { signOut: () => void }) {
  const catalogue = select(useData(Catalogue, {}), (data) => data.catalogue);
  if (!catalogue.data) {
    return (
      <Doorway>
        <Await loaded={catalogue}>{() => null}</Await>
      </Doorway>
    );
  }
  return (
    <CatalogueContext value={catalogue.data}>
      <Notices>
        <Frame signOut={signOut} />
      </Notices>
    </CatalogueContext>
  );
}

function Frame({ signOut }: { signOut: () => void }) {
  const { page, params } = useRoute();
  const viewer = useViewer();
  const chosen = useChosenScope(
    params.in,
    useCatalogue().profiles.map(({ name }) => name),
  );
  const scope = chosen.data;
  const main = useRef<HTMLElement>(null);
  useKeptFocus(main);
  const view = JSON.stringify([scope?.id, viewOf({ page, params })]);
  // On a phone the navigation folds away again once it has led somewhere.
  const [unfoldedOn, setUnfoldedOn] = useState<string>();
  if (unfoldedOn && unfoldedOn !== view) setUnfoldedOn(undefined);
  return (
    <div className="shell">
      <Button className="skip" onPress={() => main.current?.querySelector("h1")?.focus()}>
        Skip to the content
      </Button>
      <header className="sidebar" data-unfolded={Boolean(unfoldedOn)}>
        <div className="sidebar-top">
          <Brand />
          {scope && scope.permissions.length > 0 && <small className="whereabouts">{scope.name}</small>}
          <Button className="quiet unfold" aria-expanded={Boolean(unfoldedOn)} onPress={() => setUnfoldedOn(unfoldedOn ? undefined : view)}>
            <Menu /> Menu
          </Button>
        </div>
        <div className="sidebar-rest">
          <ProfileSwitcher />
          <ScopeSwitcher scope={scope} />
          <nav aria-label="Sections">
            {sections
              .filter((section) => scope && section.open(scope, viewer))
              .map(({ label, icon: Icon, views }) => (
                <a
                  key={label}
                  href={hrefOf(Object.keys(views)[0] ?? "", { in: scope?.id })}
                  aria-current={Object.hasOwn(views, page) ? "page" : undefined}
                >
                  <Icon /> {label}
                </a>
              ))}
          </nav>
          <AccountMenu signOut={signOut} />
        </div>
      </header>
      <main ref={main}>
        <ViewingBanner />
        {chosen.problem?.code === "NOT_FOUND" ? (
          <DeadEnd title="This organization is not available" about="It does not exist, or you may not see it under this profile." />
        ) : (
          <Await loaded={chosen}>{(loaded) => <View key={view} view={view} page={page} scope={loaded} />}</Await>
        )}
      </main>
    </div>
  );
}

function View({ view, page, scope }: { view: string; page: string; scope: Scope }) {
  const viewer = useViewer();
  const drafts = useDraftScope(JSON.stringify([viewer.id, view]));
  const section = sections.find(({ views }) => Object.hasOwn(views, page));
  const Content = Object.entries(section?.views ?? {}).find(([name]) => name === page)?.[1];
  if (!section || !Content) return <DeadEnd title="There is no such page" about="Check the address." />;
  if (!section.open(scope, viewer))
    return (
      <DeadEnd
        title="You do not have access to this page"
        about="Another profile or organization may have it, or an owner can give it to you."
      />
    );
  return (
    <ScopeContext value={scope}>
      <DraftScope value={drafts}>
        <Content />
      </DraftScope>
    </ScopeContext>
  );
}

function DeadEnd(props: { title: string; about: string }) {
  return (
    <Page {...props}>
      <p>
        <a href="#/">Go to the overview</a>
      </p>
    </Page>
  );
}
