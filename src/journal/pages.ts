const PAGE_BYTES = 32 * 1024;

/** A buffer that holds the bytes of one or more journalled requests, each of which is called a record here. */
export interface Page {
  readonly bytes: Buffer;
  used: number;
  /** How many of the page's records have not been released. */
  records: number;
}

export function newPage(size: number): Page {
  return { bytes: Buffer.allocUnsafeSlow(size), used: 0, records: 0 };
}

/** Allocates space for records in pages, and reuses a page once all its records have been released. */
export class PagePool {
  /** The total size of the pages in use. One old record keeps its whole page in use. */
  bytes = 0;
  #current = newPage(0);
  #spare: Page | undefined;

  /** Reserves `size` bytes, and returns their page. They are the bytes just before the page's `used`. */
  reserve(size: number): Page {
    // A large record gets a page of its own, so that no page is left mostly empty.
    const page = size > PAGE_BYTES / 8 ? newPage(size) : this.#withRoom(size);
    page.used += size;
    if (page.records++ === 0) this.bytes += page.bytes.length;
    return page;
  }

  release(page: Page): void {
    if (--page.records > 0) return;
    this.bytes -= page.bytes.length;
    if (page.bytes.length !== PAGE_BYTES) return;
    page.used = 0;
    if (page !== this.#current) this.#spare = page;
  }

  #withRoom(size: number): Page {
    if (this.#current.used + size > this.#current.bytes.length) {
      this.#current = this.#spare ?? newPage(PAGE_BYTES);
      this.#spare = undefined;
    }
    return this.#current;
  }
}
