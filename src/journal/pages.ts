const PAGE_BYTES = 32 * 1024;

export interface Page {
  readonly bytes: Buffer;
  used: number;
  /** The records in it that are still wanted. */
  records: number;
}

export function newPage(size: number): Page {
  return { bytes: Buffer.allocUnsafeSlow(size), used: 0, records: 0 };
}

/** Hands out room for records in buffers, and uses a buffer again once its records are gone. */
export class Pages {
  /** Of the pages that hold records. One old record keeps its whole page. */
  bytes = 0;
  #current = newPage(0);
  #spare: Page | undefined;

  /** A page whose last `size` used bytes are the caller's. */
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
