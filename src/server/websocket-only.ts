import { IncomingMessage } from 'node:http';

/**
 * Once a server listens for upgrades, Node hands it every request that offers one. Java's HTTP client offers h2c with
 * each POST, and those must be served as the ordinary requests that they are.
 */
export class WebSocketOnlyMessage extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}
