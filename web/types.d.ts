// What the page uses of the API's answers; /openapi.json describes them in full.

type Instant = string | null;
type Attributes = Record<string, string[]>;
type Share = {
  attribute: string;
  value: string;
  cases: number;
  known: number;
  share: number;
  expected_share: number;
};
type ActiveAlert = { id: string; attribute: string; value: string; raised: Instant; explanation: string };
type Query = Record<string, string | number>;
type Me = {
  name: string;
  roles: string[];
  is_live: boolean;
  disease: string | null;
  input_topics: string[];
  last_record: Instant;
};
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
type ListedPerson = Member & {
  cluster: string | null;
  met_case?: string;
  met_on?: string;
  follow_up_ends?: string;
};
type PeoplePage = { total: number; offset: number; people: ListedPerson[] };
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
type Proportion = { count: number; of: number; share: number; low: number; high: number };
type AttackRate = Proportion & { context: string | null; negative: number };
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
  name: string | null;
  merged_into: string | null;
  is_parting: boolean;
  is_opening: boolean;
  included: number;
  excluded: number;
  from_alert: string | null;
};
type Review = {
  status: string;
  owner: string | null;
  name: string | null;
  note: string | null;
  history: Change[];
};
type ReviewRequest = Partial<Record<"status" | "owner" | "note" | "name" | "cluster" | "setting", string>> & {
  take?: boolean;
  merge_into?: string | null;
  include?: string[];
  exclude?: string[];
};
type Weeks = { recent_cases: number; previous_cases: number; trend: string };
type Totals = Weeks & {
  recent_days: number;
  cases: number;
  unlinked_cases: number;
  contacts: number;
  last_record: Instant;
};
type CasesOnDay = { day: string; cases: number };
type CurveNotes = {
  time: Instant;
  by: string;
  incomplete_from: Instant;
  earlier_cases: number;
  undated_cases: number;
};
type MergedAlert = { alert: string; value: string; by_hand: boolean };
type Decision = { id: string; is_case: boolean; author: string };
type Suggestion = { setting: string; setting_cases: number; into: string; into_cases: number };
type SettingMerge = { setting: string; into: string; author: string; time: Instant };
type SettingMerges = { suggested: Suggestion[]; made: SettingMerge[] };
type AlertEntry = Weeks & {
  alert: string;
  cluster: string;
  clusters: string[];
  raised: Instant;
  first_case: Instant;
  last_case: Instant;
  grew: Instant;
  case_count: number;
  cases_in_all: number;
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
  last_growth: Instant;
  counts: Record<"open" | "dormant" | "dismissed" | "resolved" | "confirmed", number>;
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
type Chance = Record<
  "hd_shuffled" | "phd_shuffled" | `large_${"hd" | "phd"}${"" | "_shuffled"}`,
  number | null
>;
type Homogeneity = Chance & { hd: number | null; phd: number | null };
type Timeline = CurveNotes & { days: (CasesOnDay & { clusters: number; split_off: number })[] };
type ClusterPage = { total: number; offset: number; recent_days: number; clusters: Cluster[] };

interface Cluster extends Weeks {
  id: string;
  shard: number;
  size: number;
  cases: number;
  split_from: string | null;
  inside_links: number;
  leaving_links: number;
  born: Instant;
  active: Instant;
  closed: boolean;
  main_value: Share | null;
  alert: ActiveAlert | null;
  alerts: ActiveAlert[];
}

interface Portrait extends CurveNotes {
  /** Only a cluster's has one. */
  id?: string;
  recent_days: number;
  shares: Share[];
  settings: Gathering[];
  contexts: Gathering[];
  tracing: Tracing;
  curve: CasesOnDay[];
  members: Member[];
  links: Link[];
  links_cut: boolean;
}

type ClusterDetail = Cluster & Portrait & { history: Episode[] };
type OutbreakDetail = Portrait & { entry: AlertEntry; merged: MergedAlert[]; decisions: Decision[] };

interface Summary extends Chance {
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
