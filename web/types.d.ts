// What the page uses of the API's answers; /openapi.json describes them in full.

type Instant = string | null;
type Attributes = Record<string, string[]>;
type Share = { attribute: string; value: string; cases: number; share: number; expected_share: number };
type ActiveAlert = { id: string; attribute: string; value: string; raised: Instant; explanation: string };
type Query = Record<string, string | number>;
type Me = { name: string; roles: string[]; is_live: boolean };
type Shards = { count: number; owned: number[] };
type ValueList = { attributes: Record<string, { value: string; cases: number }[]> };
type Match = { kind: "person" | "cluster" | "alert" | "setting"; id: string; cluster: string | null };
type Member = {
  id: string;
  date: Instant;
  status: string;
  is_case: boolean;
  onset: Instant;
  household: string | null;
  location: [number, number] | null;
  generation: number | null;
  attributes: Attributes;
};
type ListedPerson = Member & { cluster: string | null };
type PeoplePage = { total: number; people: ListedPerson[] };
type Link = {
  source: string;
  target: string;
  target_is_setting: boolean;
  target_cluster: string | null;
  time: Instant;
  contexts: string[];
  infector: string | null;
};
type Gathering = { name: string; cases: number; people: number; first: Instant; last: Instant };
type Proportion = { count: number; of: number; share: number };
type AttackRate = Proportion & { context: string | null };
type SerialInterval = { pairs: number; mean: number; median: number };
type Tracing = {
  known_contacts: Proportion | null;
  recent_known_contacts: Proportion | null;
  attack_rates: AttackRate[];
  generations: number[];
  serial_interval: SerialInterval | null;
};
type Finding = {
  kind: "setting" | "attribute" | "context";
  attribute: string;
  value: string;
  alike: number;
  known: number;
  expected: number | null;
};
type Ending = {
  time: Instant;
  reason: "closed" | "died" | "not_alike" | "merged" | "disabled";
  into_alert: string | null;
};
type Change = {
  time: Instant;
  author: string;
  status: string | null;
  owner: string | null;
  note: string | null;
  from_alert: string | null;
};
type Review = { status: string; owner: string | null; note: string | null; history: Change[] };
type AlertEntry = {
  alert: string;
  cluster: string;
  clusters: string[];
  raised: Instant;
  last_case: Instant;
  case_count: number;
  recent_cases: number;
  previous_cases: number;
  recent_days: number;
  findings: Finding[];
  explanation: string;
  review: Review;
  resolved: Ending | null;
};
type AlertPage = {
  total: number;
  offset: number;
  newest: string | null;
  counts: Record<"open" | "dormant" | "dismissed" | "resolved", number>;
  alerts: AlertEntry[];
};
type WholeNode = { id: string; cluster: string | null; is_case: boolean; is_setting: boolean };
type WholeNetwork = {
  is_too_large: boolean;
  nodes: WholeNode[];
  links: number[][];
  forest: number[][] | null;
};
type Episode = {
  time: Instant;
  what: "absorbed" | "split_off" | "split_from" | "alert" | "resolved";
  other: string;
  cases: number;
};
type Homogeneity = { hd: number | null; phd: number | null };
type Timeline = {
  time: Instant;
  days: { day: string; cases: number; clusters: number; split_off: number }[];
};
type ClusterPage = { total: number; offset: number; recent_days: number; clusters: Cluster[] };

interface Cluster {
  id: string;
  shard: number;
  size: number;
  cases: number;
  split_from: string | null;
  recent_cases: number;
  inside_links: number;
  leaving_links: number;
  born: Instant;
  active: Instant;
  closed: boolean;
  main_value: Share | null;
  alert: ActiveAlert | null;
  alerts: ActiveAlert[];
}

interface ClusterDetail extends Cluster {
  recent_days: number;
  time: Instant;
  shares: Share[];
  settings: Gathering[];
  contexts: Gathering[];
  tracing: Tracing;
  curve: { day: string; cases: number }[];
  history: Episode[];
  members: Member[];
  links: Link[];
  links_cut: boolean;
}

interface Summary {
  people: number;
  cases: number;
  links: number;
  exposures: number;
  clusters: number;
  modularity: number | null;
  hd: number | null;
  mawphd: number | null;
  attributes: Record<string, Homogeneity>;
}

interface Part {
  element: HTMLElement;
  refresh(): Promise<void>;
}

/** A screen of the page. `refresh` is called at once, and then every `refreshMs`. */
interface View extends Part {
  refreshMs: number;
}
