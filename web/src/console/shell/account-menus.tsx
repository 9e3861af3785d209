import { ChevronsUpDown } from "lucide-react";
import { useState } from "react";
import { Button, Header, Menu, MenuItem, MenuSection, MenuTrigger, Popover, Separator } from "react-aria-components";
import { useAttempt, useData } from "../data/api";
import { useSwitchProfile, useViewer } from "../data/canis";
import { mayLeave } from "../data/drafts";
import { setShowIds, useShowIds } from "../data/show-ids";
import { graphql } from "../generated";
import { go } from "../route";
import { Alert } from "../ui/states";
import { Thing } from "../ui/thing";
import { capitalize } from "../words";
import { applyTheme, storedTheme, themes } from "./theme";

const Account = graphql(`
  query Account {
    viewer { user { name email } }
  }
`);

export function SwitcherButton({ caption, value }: { caption: string; value: string }) {
  return (
    <Button className="switcher">
      <span>
        <small>{caption}</small> <b>{value}</b>
      </span>
      <ChevronsUpDown />
    </Button>
  );
}

export function ProfileSwitcher() {
  const { profile, profiles } = useViewer();
  const switchProfile = useSwitchProfile();
  const { problem, attempt } = useAttempt();
  if (!profile || profiles.length < 2) return null;
  const choose = async (name: string) => {
    if (!mayLeave()) return;
    await switchProfile(name);
    go("#/");
  };
  return (
    <>
      <MenuTrigger>
        <SwitcherButton caption="Acting as" value={profile.label} />
        <Popover className="popover">
          <Menu selectionMode="single" selectedKeys={[profile.name]}>
            {profiles.map(({ name, label }) => (
              <MenuItem key={name} id={name} className="item" onAction={() => attempt(() => choose(name))}>
                {label}
              </MenuItem>
            ))}
          </Menu>
        </Popover>
      </MenuTrigger>
      <Alert problem={problem} />
    </>
  );
}

export function AccountMenu({ signOut }: { signOut: () => void }) {
  const viewer = useViewer();
  const user = useData(Account, {}).data?.viewer?.user;
  const [theme, setTheme] = useState(storedTheme);
  const showIds = useShowIds();
  return (
    <MenuTrigger>
      <Button className="switcher account">
        <span className="unseen">Account:</span>
        <Thing id={viewer.id} name={user?.name ?? viewer.viewingAs?.userName} detail={user?.email} />
        <ChevronsUpDown />
      </Button>
      <Popover className="popover" placement="top start">
        <Menu>
          <MenuSection selectionMode="single" selectedKeys={[theme]}>
            <Header>Appearance</Header>
            {themes.map((option) => (
              <MenuItem
                key={option}
                id={option}
                className="item"
                onAction={() => {
                  applyTheme(option);
                  setTheme(option);
                }}
              >
                {capitalize(option)}
              </MenuItem>
            ))}
          </MenuSection>
          <Separator />
          <MenuSection aria-label="For developers" selectionMode="multiple" shouldCloseOnSelect selectedKeys={showIds ? ["ids"] : []}>
            <MenuItem id="ids" className="item" onAction={() => setShowIds(!showIds)}>
              Show ids
            </MenuItem>
          </MenuSection>
          <Separator />
          <MenuItem className="item" href="licenses.txt" target="_blank">
            Third-party licenses
          </MenuItem>
          <MenuItem className="item" onAction={signOut}>
            Sign out
          </MenuItem>
        </Menu>
      </Popover>
    </MenuTrigger>
  );
}
