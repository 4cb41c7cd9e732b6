/** The heading of a row of pictures, and those as SVG documents, by the stems of their files. */
export interface Row {
  readonly heading: string;
  readonly note?: string;
  readonly pictures: readonly (readonly [stem: string, svg: string])[];
}

/** Three maps fill a row of the page, and so do two charts. */
export const WIDTH = { map: 400, chart: 606 } as const;
