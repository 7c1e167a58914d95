// What the page uses of the API's answers; /openapi.json describes them in full.

type Instant = string | null;
type Attributes = Record<string, string[]>;
type Share = { attribute: string; value: string; cases: number; share: number; expected_share: number };
type ActiveAlert = { id: string; attribute: string; value: string; raised: Instant; explanation: string };
type Member = { id: string; date: Instant; attributes: Attributes };
type Link = { source: string; target: string; target_is_setting: boolean; target_cluster: string | null };
type Episode = {
  time: Instant;
  what: "absorbed" | "split_off" | "split_from" | "alert" | "resolved";
  other: string;
  cases: number;
};
type Homogeneity = { hd: number | null; phd: number | null };
type Timeline = { time: Instant; days: { day: string; cases: number; clusters: number }[] };
type ClusterPage = { total: number; offset: number; recent_days: number; clusters: Cluster[] };

interface Cluster {
  id: string;
  shard: number;
  size: number;
  recent_cases: number;
  inside_links: number;
  leaving_links: number;
  born: Instant;
  active: Instant;
  closed: boolean;
  main_value: Share | null;
  alert: ActiveAlert | null;
}

interface ClusterDetail extends Cluster {
  recent_days: number;
  shares: Share[];
  curve: { day: string; cases: number }[];
  history: Episode[];
  members: Member[];
  links: Link[];
  links_cut: boolean;
}

interface Summary {
  cases: number;
  links: number;
  exposures: number;
  clusters: number;
  modularity: number | null;
  hd: number | null;
  mawphd: number | null;
  attributes: Record<string, Homogeneity>;
}

/** A screen of the page. `refresh` is called at once, and then every few seconds. */
interface View {
  element: HTMLElement;
  refresh(): Promise<void>;
}
