import { useState } from "react";
import { Autocomplete, Input, Menu, MenuItem, MenuTrigger, Popover, SearchField } from "react-aria-components";
import { useCan, useViewer } from "../data/canis";
import { useObjects, type Found } from "../data/objects";
import type { Scope } from "../data/scope";
import { go, hrefOf } from "../route";
import { useSettled } from "../ui/fields";
import { Alert } from "../ui/states";
import { Thing } from "../ui/thing";
import { site } from "../words";
import { SwitcherButton } from "./account-menus";

export function ScopeSwitcher({ scope }: { scope?: Scope }) {
  if (!useCan()({ use: "Query.organizations" })) return null;
  return (
    <MenuTrigger>
      <SwitcherButton caption="Organization" value={scope?.name ?? "Choose one"} />
      <Popover className="popover" placement="bottom start">
        <Choices />
      </Popover>
    </MenuTrigger>
  );
}

function Choices() {
  const [text, setText] = useState("");
  const search = useSettled(text.trim());
  const found = useObjects({ parent: site, type: "organization", search, first: 20 });
  const offersSite = useViewer().permissions.site.length > 0 && !search;
  const items: Found[] = [...(offersSite ? [{ id: site, name: null }] : []), ...(found.data?.nodes ?? [])];
  return (
    <Autocomplete inputValue={text} onInputChange={setText}>
      <SearchField aria-label="Search organizations" autoFocus>
        <Input placeholder="Search organizations" />
      </SearchField>
      <Alert problem={found.problem} />
      <Menu
        items={items}
        onAction={(id) => go(hrefOf("", { in: String(id) }))}
        renderEmptyState={() => <p className="empty">{found.stale ? "Loading…" : "Nothing found."}</p>}
      >
        {({ id, name }) => (
          <MenuItem className="item" textValue={name ?? id}>
            <Thing id={id} name={name} />
          </MenuItem>
        )}
      </Menu>
      {found.data?.pageInfo.hasNextPage && <small className="item">Search to find the others.</small>}
    </Autocomplete>
  );
}
