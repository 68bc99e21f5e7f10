import { createClient } from 'ngxs-message-plugin/client';
import { StandInHost, TestNetwork } from 'ngxs-message-plugin/testing';
import { webSocketTransport } from 'ngxs-message-plugin/websocket';

/** So that every entry point is resolved and bundled. */
export const ENTRY_POINTS = [createClient, StandInHost, TestNetwork, webSocketTransport];
