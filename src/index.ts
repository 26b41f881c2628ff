export type {
  Backend,
  EventStream,
  Gate,
  Handle,
  Live,
  Marker,
  Monitoring,
  MonitoringOptions,
  ProxyOptions,
  Ready,
  RestOptions,
  RestService,
  Since,
  VerifyOptions,
} from './client/api';
export { type ConnectOptions, connect } from './client/connect';
export type { Driver } from './client/driver';
export type { DefinitionHandle, HttpBackend, Responder } from './client/http-backend/api';
export { createMonitoring } from './client/monitoring';
export { restService } from './client/rest-service';
export type {
  Answerer,
  CapturedRequest,
  Delay,
  Fault,
  Match,
  MatchFields,
  Mode,
  Reply,
  ReplyFields,
  ReplyFunction,
  RequestState,
  UploadedFile,
} from './protocol/types';
