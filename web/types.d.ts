// The page's own types. Those of the API's answers are in answers.d.ts.

type Instant = string | null;
type Attributes = Record<string, string[]>;
type Query = Record<string, string | number>;
type Weeks = Pick<Totals, "recent_cases" | "previous_cases" | "trend">;

interface Part {
  element: HTMLElement;
  refresh(): Promise<void>;
}

/** A screen of the page. `refresh` is called at once, and then every `refreshMs`. */
interface View extends Part {
  refreshMs: number;
}

declare const FluentBundle: typeof import("@fluent/bundle");
